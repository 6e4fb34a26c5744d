"""Writes docs/validation.md and its plots from peatvox's own output: validation.py DATA_FOLDER"""

import json
import re
import subprocess
import sys
import tempfile
import urllib.request
import warnings
from pathlib import Path
from string import Template
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
PROGRAM = ROOT / "build/peatvox"
sys.path.insert(0, str(ROOT / "build/python"))
import peatvox  # noqa: E402

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#555555"
DEEP_PEAT = ROOT / "tests/data/reference/deep_peat.csv"
# Koster et al. (2020), Table 1: oxidation in mm at the minimum, modelled minimum and maximum, measured; t CO2/ha
SITES = {
    "Horstermeer": (0.41, 1.2, 3.2, -13),
    "Oukoop": (0.83, 4.5, 13.5, 19),
    "Stein": (0.55, 2.0, 6.1, 23),
    "Zegveld": (0.78, 4.0, 12.0, 11),
}


def markdown(header: list[str], rows: list[list[str]]) -> str:
    text = "\n".join("| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows])
    return re.sub(r"-(?=\d)", "−", re.sub(r"\([+-]0\)", "(0)", text))


def save_plot(name: str) -> None:
    (ROOT / "docs/images").mkdir(exist_ok=True)
    plt.savefig(ROOT / f"docs/images/{name}.png", dpi=90, bbox_inches="tight", metadata={"Software": None})
    plt.close()


def seasonal(profile: Path, mean_m: float, **more: Any) -> peatvox.Result:
    return peatvox.run(
        {
            "end_year": 2025,
            "subsurface.profile": profile,
            "groundwater.ghg": mean_m - 0.2,
            "groundwater.glg": mean_m + 0.2,
            **more,
        }
    )


def de_bilt(data: Path, soil: str) -> dict[str, Any]:
    return {
        "start_year": 2010,
        "end_year": 2019,
        "subsurface.profile": str(data / f"somers/{soil}.csv"),
        "groundwater.mode": "ditch",
        "weather.knmi": str(data / "knmi/260_debilt.zip"),
    }


def somers_rows(data: Path, pressure: bool) -> pd.DataFrame:
    table = pd.read_csv(data / "somers/west.csv").dropna(subset="t_co2_ha_median")
    return table[(table.infiltration == "pressure") == pressure]


def with_results(data: Path, rows: pd.DataFrame) -> pd.DataFrame:
    """Adds peatvox's mean CO2 over 2010-2019 to rows of the SOMERS table."""
    models = {soil: peatvox.Model(de_bilt(data, soil), backend="cpu", threads=1) for soil in rows.soil.unique()}
    keys = [
        key
        for key in ("ditch_spacing_m", "infiltration", "summer_depth_m", "winter_depth_m", "pressure_depth_m")
        if key in rows
    ]
    co2 = [
        models[row["soil"]].run({f"groundwater.{key}": row[key] for key in keys}).summary.oxidation_t_co2.mean()
        for row in rows.to_dict("records")
    ]
    return rows.assign(peatvox=co2, error=np.array(co2) / rows.t_co2_ha_median - 1)


def somers(data: Path) -> dict[str, str]:
    plain, pressure = with_results(data, somers_rows(data, False)), somers_rows(data, True)
    fitted_m = {}
    for level, rows in pressure[pressure.soil == "hV"].groupby("pressure_level"):
        errors = {
            depth_m: with_results(data, rows.assign(pressure_depth_m=depth_m)).error.abs().mean()
            for depth_m in np.arange(0.05, 0.6, 0.01)
        }
        fitted_m[level] = min(errors, key=lambda depth_m: errors[depth_m])
    pressure = with_results(data, pressure.assign(pressure_depth_m=pressure.pressure_level.map(fitted_m)))

    figure, axes = plt.subplots(2, 4, figsize=(11, 5.8), sharex=True, sharey=True, layout="constrained")
    table = []
    for axis, soil in zip(axes.flat, plain.soil.unique(), strict=True):
        name, own = (
            soil + (" (fitted)" if soil == "hV" else ""),
            [rows[rows.soil == soil] for rows in (plain, pressure)],
        )
        axis.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
        axis.plot(own[0].t_co2_ha_median, own[0].peatvox, ".", color=BLUE, label="no or passive drains")
        axis.plot(own[1].t_co2_ha_median, own[1].peatvox, "+", color=ORANGE, label="pressure drains")
        axis.set_title(name)
        groups = [own[0], *(own[1][own[1].pressure_level == level] for level in ("high", "medium"))]
        table.append(
            [name, *(f"{100 * rows.error.abs().mean():.0f} % ({100 * rows.error.mean():+.0f})" for rows in groups)]
        )
    axes[0, 0].legend()
    figure.supxlabel("SOMERS median, t CO₂/ha/yr")
    figure.supylabel("peatvox, t CO₂/ha/yr")
    save_plot("somers")
    others = [rows[rows.soil != "hV"].error.abs() for rows in (plain, pressure)]
    return {
        "somers_table": markdown(["Soil", "No or passive drains", "Pressure, high", "Pressure, medium"], table),
        "somers_error": f"{100 * others[0].mean():.1f}",
        "somers_worst": f"{100 * others[0].max():.0f}",
        "pressure_error": f"{100 * others[1].mean():.1f}",
        "high_m": f"{fitted_m['high']:.2f}",
        "medium_m": f"{fitted_m['medium']:.2f}",
    }


def field_data() -> dict[str, str]:
    depths_m = np.arange(0, 1.21, 0.05)
    co2 = np.array([seasonal(DEEP_PEAT, depth_m).summary.oxidation_t_co2[0] for depth_m in depths_m])
    slope = np.polyfit(depths_m[4:17], co2[4:17], 1)[0] / 10
    _, (curve, sites) = plt.subplots(1, 2, figsize=(11, 3.8), layout="constrained")
    curve.plot(depths_m, co2, color=BLUE, label="peatvox, deep peat")
    offsets = np.array([-3, 3])
    curve.fill_between(
        [0.2, 0.8],
        co2[10] + 4.0 * offsets,
        co2[10] + 5.4 * offsets,
        color=ORANGE,
        alpha=0.4,
        label="published slope, drawn through 0.5 m",
    )
    curve.plot(0.55, 19, "o", color="black", label="Oukoop, measured")
    curve.axvspan(0.8, 1.2, color=GREY, alpha=0.12, label="extrapolation")
    curve.set(xlabel="Mean water depth, m", ylabel="t CO₂/ha/yr")
    curve.legend()

    def bounds(subsidence_mm: float, fraction: float) -> list[float]:
        methods = seasonal(
            DEEP_PEAT, 0.4, greenhousepeat={"subsidence_mm": subsidence_mm, "organic_volume_fraction": fraction}
        ).methods
        return methods[methods.method.str.startswith("greenhousepeat")].t_co2.tolist()

    table = []
    for name, (oxidation_mm, printed_min, printed_max, measured) in SITES.items():
        low, high = bounds(oxidation_mm / 0.25, printed_min / bounds(oxidation_mm / 0.25, 1)[0])
        sites.plot(
            [name] * 2, [low, high], color=BLUE, linewidth=10, solid_capstyle="butt", label="GreenhousePeat in peatvox"
        )
        sites.plot(name, measured, "o", color="black", label="measured")
        table.append(
            [
                name,
                f"{printed_min} to {printed_max}",
                f"{low:.1f} to {high:.1f}",
                str(measured),
                "yes" if low <= measured <= high else "no",
            ]
        )
    sites.legend(*(items[:2] for items in sites.get_legend_handles_labels()), loc="lower right")
    sites.set(ylabel="t CO₂/ha/yr")
    save_plot("field")
    return {
        "slope": f"{slope:.1f}",
        "oukoop": f"{co2[11]:.0f}",
        "sites_table": markdown(["Site", "Printed", "peatvox", "Measured", "In the range"], table),
    }


def drought(data: Path, folder: Path) -> dict[str, str]:
    settings = de_bilt(data, "hV") | {
        "groundwater.summer_depth_m": 0.5,
        "groundwater.winter_depth_m": 0.6,
        "groundwater.ditch_spacing_m": 60,
    }
    usual, raised = (
        peatvox.run(settings, {"groundwater.raise_m": rise_m}).summary.set_index("year") for rise_m in (0, 0.2)
    )
    (folder / "site.toml").write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items()))
    with subprocess.Popen(
        [PROGRAM, "serve", folder / "site.toml", "--port", "0"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as server:
        assert server.stdout is not None
        address = server.stdout.readline().strip()
        columns = [
            json.load(urllib.request.urlopen(f"{address}api/column?at=50,50&year={year}")) for year in (2017, 2018)
        ]
        server.terminate()
    lows_m = [column["years"][1]["water_depth_m"]["lowest"] for column in columns]
    _, axis = plt.subplots(figsize=(7.5, 3.4))
    axis.bar(usual.index - 0.2, usual.oxidation_t_co2, 0.4, color=ORANGE, label="ditches at 0.5 and 0.6 m")
    axis.bar(raised.index + 0.2, raised.oxidation_t_co2, 0.4, color=BLUE, label="0.2 m higher")
    axis.set_xticks(usual.index, [f"{year}\n{deficit:.0f}" for year, deficit in usual.rainfall_deficit_mm.items()])
    axis.set(xlabel="Year, and its rainfall deficit in mm", ylabel="t CO₂/ha/yr")
    axis.legend()
    save_plot("drought")
    co2 = usual.oxidation_t_co2
    return {
        "drop_m": f"{lows_m[1] - lows_m[0]:.2f}",
        "co2_2018": f"{co2[2018]:.1f}",
        "co2_others": f"{co2.drop(2018).mean():.1f}",
        "saved": f"{(co2 - raised.oxidation_t_co2).mean():.1f}",
    }


def oxidation_share(folder: Path) -> dict[str, str]:
    columns = {
        "4 m of peat": "4,0.8",
        "1 m of peat on 3 m of clay": "1,0.8\n3,0",
        "0.3 m of clay on 3 m of peat": "0.3,0\n3,0.8",
        "8 m of peat": "8,0.8",
    }
    table = []
    for number, (name, rows) in enumerate(columns.items()):
        (folder / f"{number}.csv").write_text(f"thickness_m,organic_fraction\n{rows}\n")
        table.append([name])
        for mean_m in (0.3, 0.45, 0.7):
            summary = seasonal(
                folder / f"{number}.csv", mean_m, end_year=2099, processes={"consolidation": True}
            ).summary
            share = summary.oxidation_mm.sum() / summary.subsidence_mm.sum()
            table[-1].append(f"{share:.2f} of {summary.subsidence_mm.mean():.1f} mm/yr")
    return {"share_table": markdown(["Column", "Mean water depth 0.3 m", "0.45 m", "0.7 m"], table)}


def sres(folder: Path) -> dict[str, str]:
    subprocess.run([PROGRAM, "demo", "--out", folder / "demo"], check=True, capture_output=True)
    model = peatvox.Model(folder / "demo/scenario.toml")
    found = {}
    for name in ("none", "A1", "A2", "B1", "B2"):
        result = model.run({"land_use.sres": name, "end_year": 2025})
        co2, ch4 = result.methods.query("method == 'habitat'")[["t_co2", "t_ch4"]].sum()
        found[name.replace("none", "today")] = (
            np.array([co2 * 12 / 44 + ch4 * 12 / 16, co2 + 28 * ch4, result.summary.net_t_co2e[0]]) / 1000
        )
    table = pd.DataFrame(found).T
    rows = [[str(name), *(f"{value:.1f}" for value in values)] for name, values in table.iterrows()]
    rows.append(["lowest first", *(", ".join(table[column].sort_values().index) for column in table)])
    return {
        "sres_table": markdown(["Scenario", "Paper's method, kt C", "Paper's method, kt CO2e", "Ledger, kt CO2e"], rows)
    }


def main(data: Path) -> None:
    warnings.simplefilter("ignore", peatvox.InputWarning)
    with tempfile.TemporaryDirectory() as scratch:
        figures = (
            somers(data)
            | field_data()
            | drought(data, Path(scratch))
            | oxidation_share(Path(scratch))
            | sres(Path(scratch))
        )
    (ROOT / "docs/validation.md").write_text(
        Template((ROOT / "scripts/validation.md.in").read_text()).substitute(figures)
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
