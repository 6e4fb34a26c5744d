"""The main workload and its variants, beside the Numba baseline."""

import subprocess
from pathlib import Path

import numba_baseline
import numpy as np
import pandas as pd
import rasterio
from measure import BUILD, Scorecard, record, settings, timed

COLUMNS = 850_000
YEARS = 76
SAMPLE = 34_000

# Counted in model/physics for one lane. A sample is one water depth at one layer.
OPERATIONS_PER_SAMPLE, OPERATIONS_PER_LAYER, OPERATIONS_PER_YEAR = 7, 23, 75
BYTES_PER_LAYER, BYTES_PER_YEAR = 28, 170


def write_variant_maps(folder: Path) -> None:
    """Three land uses in every cell, and ditch levels that differ in every column."""
    random = np.random.default_rng(1)
    with rasterio.open(folder / "bench_ghg.tif") as file:
        ghg_m, profile = file.read(1), file.profile
    maps = {
        "summer": ghg_m + 0.2,
        "winter": ghg_m + random.uniform(0.2, 0.4, ghg_m.shape),
        "insar": random.uniform(1, 8, ghg_m.shape),
    }
    for name, values in maps.items():
        with rasterio.open(folder / f"{name}.tif", "w", **profile) as file:
            file.write(values.astype("f4"), 1)
    codes = np.tile(np.array([[1, 1], [11, 41]], "f4"), ghg_m.shape)
    finer = {
        "height": codes.shape[0],
        "width": codes.shape[1],
        "transform": profile["transform"] * rasterio.Affine.scale(0.5),
    }
    with rasterio.open(folder / "lgn.tif", "w", **(dict(profile) | finer)) as file:
        file.write(codes, 1)


def layers_above(depth_m: numba_baseline.Floats, co2_t_ha: numba_baseline.Floats) -> float:
    """Mean number of layers above a water depth: those that were there, and those that came up."""
    sunk_m = np.cumsum(co2_t_ha, axis=1) / 2256
    return float(np.ceil((depth_m[:, None] + 0.5 * sunk_m) / 0.05).mean())


def run(folder: Path, threads: int, card: Scorecard) -> float:
    """Returns the baseline's seconds for the whole workload."""
    timed("bench", "--backend", "cpu", "--out", folder)
    timed("demo", "--out", folder / "district")
    write_variant_maps(folder)
    with rasterio.open(folder / "bench_ghg.tif") as high, rasterio.open(folder / "bench_glg.tif") as low:
        ghg_m, glg_m = high.read(1).ravel()[:SAMPLE], low.read(1).ravel()[:SAMPLE]

    def year_loop_s(*flags: object) -> float:
        seconds = []
        for _ in range(3):
            timed("run", folder / "bench.toml", "--out", folder / "out", "--backend", "cpu", *flags)
            seconds.append(float(record(folder / "out")["timings"]["year_loop_s"]))
        return min(seconds)

    sample_s, expected = numba_baseline.best_of_three(ghg_m, glg_m, YEARS, threads)
    baseline_s = sample_s * COLUMNS / SAMPLE
    card.add(f"Numba baseline, {threads} threads", f"{baseline_s:.1f} s")

    def compare(name: str, target: int, *flags: str) -> float:
        seconds = year_loop_s("--threads", threads, *flags)
        card.add(
            name,
            f"{seconds:.2f} s, {baseline_s / seconds:.0f} times the baseline",
            f"{target} times",
            baseline_s / seconds >= target,
        )
        return seconds

    main_s = compare("Main workload", 50)
    one_s, two_s = year_loop_s("--threads", 1), year_loop_s("--threads", 2)
    card.add("Two threads against one", f"{one_s / two_s:.2f} times", "1.8 times", one_s / two_s >= 1.8)

    north_m, rows = 400_000 + COLUMNS // 10, SAMPLE // 1000
    timed(
        "run",
        folder / "bench.toml",
        "--out",
        folder / "out",
        *settings(subsurface__bbox=[0, north_m - 100 * rows, 10**6, north_m]),
    )
    found = pd.read_csv(folder / "out/summary.csv").oxidation_t_co2.to_numpy()
    difference = float(np.abs(found / expected.sum(axis=0, dtype=float) - 1).max())
    card.add(
        "Largest yearly difference from the baseline's CO2", f"{100 * difference:.2f} %", "1 %", difference <= 0.01
    )

    compare(
        "All layers, three land uses in each cell",
        20,
        *settings(land_use__map="lgn.tif", greenhousepeat__subsidence_mm="insar.tif", forest__suitability=0.5),
    )
    compare(
        "`ditch` mode, daily weather",
        6,
        *settings(
            groundwater__mode="ditch",
            groundwater__summer_depth_m="summer.tif",
            groundwater__winter_depth_m="winter.tif",
            groundwater__ditch_spacing_m=60,
            weather__knmi="district/inputs/weather.txt",
            weather__years=list(range(2010, 2020)),
        ),
    )
    compare("With consolidation", 10, *settings(processes__consolidation="true"))

    dryness = (1 + np.cos(np.pi * (np.arange(6) + 0.5) / 6)) / 2
    counts = [layers_above(ghg_m + share * (glg_m - ghg_m), expected) for share in dryness]
    layers = max(counts)
    operations = OPERATIONS_PER_SAMPLE * sum(counts) + OPERATIONS_PER_LAYER * layers + OPERATIONS_PER_YEAR
    peak = float(subprocess.check_output([BUILD / "bench/peak"], env={"OMP_NUM_THREADS": str(threads)}))
    rate = operations * COLUMNS * YEARS / main_s / 1e9
    card.add(
        "Work per column-year",
        f"{layers:.0f} layers, {operations:.0f} operations, {BYTES_PER_LAYER * layers + BYTES_PER_YEAR:.0f} bytes",
    )
    card.add("Share of the measured peak", f"{rate:.0f} of {peak:.0f} billion operations/s, {100 * rate / peak:.0f} %")
    return baseline_s
