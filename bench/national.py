"""The national demo: preparing it, running it, and how both grow."""

import time
from pathlib import Path

import netCDF4
import pyogrio.raw
import rasterio
from measure import Scorecard, best_in_turns, best_of_three, record, settings, timed, write_demo

GAP_KEYS = ("soil_map", "fill_from_soil_map", "peat_thickness_m")
TENTH = [13_600, 468_500, 278_200, 486_500]
HALF = [13_600, 432_000, 278_200, 521_000]


def plain_reading_s(inputs: Path) -> float:
    """Reads each variable and map once, in whole chunks, and does nothing with them."""
    start = time.perf_counter()
    with netCDF4.Dataset(inputs / "geotop.nc") as file:
        file.set_auto_maskandscale(False)
        for name in ("lithok", "strat", "kans_1"):
            for first in range(0, file[name].shape[0], 32):
                file[name][first : first + 32]
    for path in inputs.glob("*.tif"):
        with rasterio.open(path) as raster:
            raster.read(1)
    for path in inputs.glob("*.gpkg"):
        pyogrio.raw.read(path)
    return time.perf_counter() - start


def run(folder: Path, threads: int, baseline_s: float, release: Path, card: Scorecard) -> None:
    write_demo(folder, "--size", "national")
    scenario, flags = folder / "scenario.toml", ("--threads", threads, "--backend", "cpu")
    # Release 1.0 cannot fill the gap in the voxels, so what is compared leaves it open.
    lines = scenario.read_text().splitlines(keepends=True)
    scenario.write_text("".join(line for line in lines if not line.startswith(GAP_KEYS)))
    reading_s = plain_reading_s(folder / "inputs")
    prepared = timed("prepare", scenario, "--out", folder / "whole.h5", *flags)
    card.add(
        "`prepare`",
        f"{prepared.seconds:.1f} s, {prepared.seconds / reading_s:.2f} times one reading; {prepared.peak_mb:.0f} MB",
        "2 times, 2 GB",
        prepared.seconds <= 2 * reading_s and prepared.peak_mb <= 2000,
    )

    timed("prepare", scenario, "--out", folder / "released.h5", *flags, program=release)  # it cannot read a later store
    words = ("run", scenario, "--out", folder / "out", *flags, *settings(subsurface__geotop="whole.h5"))
    released = ("run", scenario, "--out", folder / "released", *flags, *settings(subsurface__geotop="released.h5"))
    own_s, release_s = best_in_turns(
        lambda program: timed(*(released if program == release else words), program=program).seconds, release
    )
    share_of_baseline = f", {own_s / baseline_s:.3f} of the baseline"
    card.add_speedup("National run from the store, start to exit", own_s, release_s, 1.8, share_of_baseline)
    whole = best_of_three(*words)
    cells = record(folder / "out")["cells"]
    card.add("Its memory", f"{whole.peak_mb:.0f} MB", "1 GB", whole.peak_mb <= 1000)
    for bbox in (TENTH, HALF):
        timed("prepare", scenario, "--out", folder / "part.h5", *flags, *settings(subsurface__bbox=bbox))
        part = best_of_three("run", scenario, "--out", folder / "out", *flags, *settings(subsurface__geotop="part.h5"))
        share = record(folder / "out")["cells"] / cells
        is_linear = whole.seconds * share <= 1.2 * part.seconds and whole.peak_mb * share <= 1.2 * part.peak_mb
        card.add(
            f"The same on {100 * share:.0f} % of the cells",
            f"{part.seconds:.1f} s, {part.peak_mb:.0f} MB",
            "the whole in proportion",
            is_linear,
        )

    draws = settings(
        subsurface__geotop="whole.h5", ensemble__draw='{"oxidation.decay_per_year" = {normal = [0.021, 0.003]}}'
    )
    few, many = (
        timed("ensemble", scenario, "--out", folder / "members", *flags, *draws, *settings(ensemble__members=count))
        for count in (2, 12)
    )
    card.add(
        "National ensemble, 2 and 12 members",
        f"{few.peak_mb:.0f} and {many.peak_mb:.0f} MB; {(many.seconds - few.seconds) / 10:.1f} s a member",
        "no growth",
        many.peak_mb <= 1.05 * few.peak_mb,
    )
