"""NOBV's SOMERS 1.0 rules as observations: the mean of 2010 to 2019 under De Bilt's weather."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "build/python"))
import peatvox as peatvox  # noqa: E402

REGIONS = ("west", "east", "north")
FITTED_SOILS = ("hV", "kV", "Vz")


def scenario(data: Path, soil: str = "hV") -> dict[str, Any]:
    return {
        "start_year": 2010,
        "end_year": 2019,
        "subsurface.profile": str(data / f"somers/{soil}.csv"),
        "groundwater.mode": "ditch",
        "weather.knmi": str(data / "knmi/260_debilt.zip"),
    }


def observations(data: Path, region: str) -> pd.DataFrame:
    """Grouped by soil. `pressure_level` is blank without pressure drains. The east's light seepage is not modelled."""
    table = pd.read_csv(data / f"somers/{region}.csv").dropna(subset="t_co2_ha_median")
    keys = ("ditch_spacing_m", "infiltration", "summer_depth_m", "winter_depth_m")
    return pd.DataFrame(
        {
            "quantity": "oxidation_t_co2_ha",
            "value": table.t_co2_ha_median,
            "group": table.soil,
            "subsurface.profile": [str(data / f"somers/{soil}.csv") for soil in table.soil],
            **{f"groundwater.{key}": table[key] for key in keys},
            "pressure_level": table.pressure_level,
        }
    )
