"""The model beside published figures to which nothing was fitted."""

import json
import re
import subprocess
import urllib.request
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from somers import ROOT, peatvox, scenario

SOILS = ("hV", "kV", "pV", "V", "hVz", "kVz", "aVz", "Vz")


def markdown(header: list[str], rows: list[list[str]]) -> str:
    text = "\n".join("| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows])
    return re.sub(r"-(?=\d)", "−", re.sub(r"\([+-]0\)", "(0)", text))


def followed_column(settings: dict[str, Any], year: int, folder: Path) -> Any:
    """The layers and water of a profile in its first year and in this one."""
    (folder / "site.toml").write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items()))
    words = [str(ROOT / "build/peatvox"), "serve", str(folder / "site.toml"), "--port", "0"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout is not None
        try:
            query = f"at=50,50&year={year}&single_year={settings.get('weather.replay') != 'normal':d}"
            return json.load(urllib.request.urlopen(f"{server.stdout.readline().strip()}api/column?{query}"))
        finally:
            server.terminate()


def meadow(data: Path, soil: str, ditch_m: float, **more: Any) -> dict[str, Any]:
    levels = {"summer_depth_m": ditch_m, "winter_depth_m": ditch_m, "ditch_spacing_m": 60, **more}
    return (
        scenario(data, soil) | {"calibration": "west"} | {f"groundwater.{key}": value for key, value in levels.items()}
    )


def co2(settings: dict[str, Any]) -> float:
    return float(peatvox.run(settings).summary.oxidation_t_co2.mean())


def listed(values: list[float], form: str = ".1f") -> str:
    return ", ".join(format(value, form) for value in values)


def sinking(data: Path, ditch_m: float, stress: str, folder: Path, peat_m: float = 6) -> tuple[float, float]:
    """Mm a year over 50 years on thick peat, and the share of that in the layers that start below 0.8 m."""
    (folder / "deep.csv").write_text((data / "somers/hV.csv").read_text().rstrip() + f"\n{peat_m - 1.2},0.8\n")
    settings = meadow(data, "hV", ditch_m) | {
        "end_year": 2060,
        "weather.years": list(range(2010, 2020)),
        "subsurface.profile": str(folder / "deep.csv"),
        "processes.consolidation": True,
        "processes.stress": stress,
    }
    first, last = (year["layers"] for year in followed_column(settings, 2060, folder)["years"])
    deep = sum(layer["top_m"] > 0.795 for layer in first)
    before_m, after_m = (layers[-1]["bottom_m"] - layers[-deep]["top_m"] for layers in (first, last))
    sunk_m = first[-1]["bottom_m"] - last[-1]["bottom_m"]
    return 1000 * sunk_m / 50, (before_m - after_m) / sunk_m


def by_stress(data: Path, folder: Path) -> str:
    rows = []
    for peat_m in (2, 3, 4, 6):
        found = [sinking(data, 0.55, stress, folder, peat_m) for stress in ("carried", "atlantis")]
        rows.append([f"{peat_m} m", *(f"{share:.2f} of {sunk_mm:.1f} mm/yr" for sunk_mm, share in found)])
    return markdown(["Peat", "Share below 0.8 m, stress carried", "Stress as in Atlantis"], rows)


def voxels_alone(data: Path, folder: Path) -> str:
    """Each profile as a voxel model would have it at best: in half metres, peat where most of it is."""
    rows = []
    for soil in SOILS:
        horizons = pd.read_csv(data / f"somers/{soil}.csv")
        is_peat = np.repeat(horizons.organic_fraction >= 0.15, (100 * horizons.thickness_m).round().astype(int))
        shares = np.pad(is_peat, (0, 300), mode="edge")[:300].reshape(6, 50).mean(axis=1)
        (folder / "voxels.csv").write_text(
            "thickness_m,organic_fraction\n" + "".join(f"0.5,{0.8 * (share >= 0.5)}\n" for share in shares)
        )
        own = co2(meadow(data, soil, 0.5))
        coarse = co2(meadow(data, soil, 0.5) | {"subsurface.profile": str(folder / "voxels.csv")})
        rows.append([soil, f"{own:.1f}", f"{coarse:.1f}", f"{100 * (coarse / own - 1):+.0f} %"])
    return markdown(["Soil", "Its profile, t CO2/ha", "As voxels", "Difference"], rows)


def published_figures(data: Path, folder: Path) -> dict[str, str]:
    def at_depth(mean_m: float) -> Any:
        levels = {"groundwater.ghg": mean_m - 0.2, "groundwater.glg": mean_m + 0.2}
        return peatvox.run(
            scenario(data) | {"calibration": "west", "groundwater.mode": "seasonal", "weather.knmi": None} | levels
        ).summary

    depths_m = [0.2, 0.4, 0.6]
    recent = {"start_year": 2020, "end_year": 2022}
    drains = [
        np.mean([co2(meadow(data, soil, 0.5, infiltration=kind) | recent) for soil in SOILS])
        for kind in ("none", "passive", "pressure")
    ]
    medians = [
        float(np.median([co2(meadow(data, soil, ditch_m)) for soil in SOILS])) for ditch_m in np.arange(0.2, 1.3, 0.2)
    ]
    highest = max(co2(meadow(data, soil, 1.2)) for soil in SOILS)
    sunk = {
        (ditch_m, stress): sinking(data, ditch_m, stress, folder)
        for ditch_m in (0.25, 0.55)
        for stress in ("carried", "atlantis")
    }

    def both_ways(ditch_m: float) -> str:
        return f"{sunk[ditch_m, 'carried'][0]:.1f} ({sunk[ditch_m, 'atlantis'][0]:.1f})"

    rows = [
        [
            "Dutch peat meadows without and with infiltration (Aben et al. 2024), t CO2/ha",
            "13.8 and 9.8",
            f"{drains[0]:.1f}; {drains[1]:.1f} with passive and {drains[2]:.1f} with pressure drains",
        ],
        [
            "CO2 at a mean depth of 0.2, 0.4 and 0.6 m (Evans et al. 2021), t/ha",
            listed([(13.41 * depth - 1.73) * 44 / 12 for depth in depths_m]),
            listed([at_depth(depth).oxidation_t_co2.mean() for depth in depths_m]),
        ],
        [
            "Methane at those depths (the same), kg C/ha",
            listed([334 * 0.5 ** ((100 * depth + 5) / 6.31) for depth in depths_m]),
            listed([750 * at_depth(depth).ch4_t.mean() for depth in depths_m]),
        ],
        ["Subsidence of 29 Dutch sites (WENR report 3420), mm/yr", "7, from 2 to over 17", both_ways(0.55)],
        [
            "The share of that below 0.8 m (the same)",
            "a third",
            f"{sunk[0.55, 'carried'][1]:.2f} ({sunk[0.55, 'atlantis'][1]:.2f})",
        ],
        ["Zegveld under high and low ditches (WUR), mm/yr", "4.6 and 5.8", f"{both_ways(0.25)} and {both_ways(0.55)}"],
        [
            "SOMERS 2.0, median with ditches at 0.2 to 1.2 m (NOBV), t CO2/ha",
            "4.5, 7.8, 11.8, 16.3, 19.8, 22.3",
            listed(medians),
        ],
        ["Its highest at 1.2 m", "31.7", f"{highest:.1f}"],
    ]
    return {
        "published_table": markdown(["What", "Published", "peatvox"], rows),
        "stress_table": by_stress(data, folder),
        "voxel_table": voxels_alone(data, folder),
    }
