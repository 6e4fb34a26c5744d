"""What `check` and `solve` find."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from peatvox._shown import Shown, marked, readable, years_text


@dataclass(frozen=True, repr=False, eq=False)
class Check(Shown):
    """What is understood of a scenario. The hectares are those of its first year."""

    title: str
    years: tuple[int, int]
    mode: str
    bbox: tuple[float, float, float, float]
    cell_m: float
    cells: int
    columns: int
    regions: int
    members: int
    area_ha: float
    peat_area_ha: float
    skipped_ha: float
    memory_mb: float
    maps: pd.DataFrame
    """The share of the cells that each map covers, and the range of its values as the model takes them."""
    land_uses: pd.DataFrame

    @classmethod
    def _of(cls, found: dict[str, Any]) -> "Check":
        maps = pd.DataFrame(found["maps"], columns=["key", "path", "coverage_percent", "lowest", "highest", "values"])
        converted: dict[str, Any] = {
            "years": tuple(found["years"]),
            "bbox": tuple(found["bbox"]),
            "maps": maps.astype({"lowest": float, "highest": float}),
            "land_uses": pd.DataFrame(found["land_uses"], columns=["land_use", "area_ha", "peat_area_ha"]),
        }
        return cls(**found | converted)

    def _in_short(self) -> tuple[str, pd.DataFrame]:
        heading = (
            f"{self.title}: {self.years[0]} to {self.years[1]} in {self.mode} mode; {readable(self.area_ha)} ha, "
            f"of which {readable(self.peat_area_ha)} ha peatland; {readable(self.skipped_ha)} ha skipped"
        )
        return heading, self.maps[["key", "coverage_percent", "values"]] if len(self.maps) else self.land_uses


@dataclass(frozen=True, repr=False)
class Solution(Shown):
    """The smallest rise that meets a target, or else the one that comes nearest, as `peatvox solve --json` has it."""

    met: bool
    raise_m: float
    value: float
    baseline: float
    goal: float
    without_rise: float
    year: int
    years: tuple[int, int]
    baseline_years: tuple[int, int]
    replays_weather: bool
    weather: str
    ditches_above_land_ha: float
    synthetic: bool
    column: str

    def _in_short(self) -> tuple[str, pd.DataFrame]:
        rise = f"{self.raise_m:.3f} m"
        heading = (
            f"A rise of {rise} meets the target" if self.met else f"No rise meets the target; {rise} comes nearest"
        )
        rows = [
            (f"without measures, {years_text(self.baseline_years)}", self.baseline),
            (f"without this rise, {years_text(self.years)}", self.without_rise),
            ("with it", self.value),
            ("target", self.goal),
        ]
        return marked(heading, self.synthetic), pd.DataFrame(rows, columns=["", self.column])
