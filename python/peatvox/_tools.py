"""Figures that need no run."""

from collections.abc import Iterable

import pandas as pd

from peatvox._arguments import FilePath, Names, listed, one_of, texts, whole
from peatvox._calls import command
from peatvox._inputs import Inputs
from peatvox._tables import read_table


def habitat(
    areas: pd.DataFrame | FilePath,
    *,
    factors: pd.DataFrame | FilePath = "corrected",
    gwp: pd.DataFrame | FilePath = "AR5",
    sres: str | None = None,
    large_polders: Names = (),
) -> pd.DataFrame:
    """The emissions of a table with polder, habitat and area_ha, as `peatvox habitat` gives them."""
    inputs = Inputs()
    request = inputs.plain({"areas": areas, "factors": factors, "gwp": gwp})
    request["sres"] = one_of("sres", sres, None, "A1", "A2", "B1", "B2") or "none"
    return read_table(command("habitat", request | {"large_polders": texts(large_polders)}))


def wells(
    files: pd.DataFrame | FilePath | Iterable[FilePath],
    *,
    year: int = 2018,
    ground_level_m: float | None = None,
    unit: str = "",
) -> pd.DataFrame:
    """A row per well with its GHG and GLG, its yearly lows as a dict, and how far `year` fell below the others."""
    inputs = Inputs()
    paths = inputs.plain(listed(files), "well")
    request = {"files": paths, "year": whole("year", year), "ground_level_m": ground_level_m, "unit": unit}
    columns = ["well", "ghg_m", "glg_m", "hydrological_years", "year", "drop_m", "dry_readings", "lowest_m"]
    table = pd.DataFrame(command("wells", request), columns=columns)
    lows = [{int(own): low_m for own, low_m in row.items()} for row in table["lowest_m"]]
    return table.assign(lowest_m=pd.Series(lows)).astype({"ghg_m": float, "glg_m": float, "drop_m": float})
