"""Where a measure pays, and the cheapest plan."""

import json
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from peatvox import _plots
from peatvox._core import toml_as_json
from peatvox._inputs import SavedFile
from peatvox._results import Results
from peatvox._shown import readable, years_text
from peatvox._sources import Folder

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes


class Ranking(Results):
    """What `peatvox rank` writes. `record["ranking"]` has the target, and the value and cost of the plan."""

    _source: Folder

    def __init__(self, source: Folder, inputs: Sequence[SavedFile] = ()) -> None:
        super().__init__(source)
        self._inputs = inputs  # the plan names these

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row per region and option, with the largest saving per hectare first."""
        return self._table("ranking")

    @cached_property
    def curve(self) -> pd.DataFrame:
        """The steps of the abatement curve, in order of their cost per tonne."""
        return self._table("curve")

    @cached_property
    def plan(self) -> dict[str, Any] | None:
        """The whole scenario with the chosen measures, for `peatvox.run`. None unless a target was met."""
        if not self._source.has("plan.toml"):
            return None
        return dict(json.loads(toml_as_json(self._source.file("plan.toml").read_text(encoding="utf-8"))))

    def to_geodataframe(self) -> "GeoDataFrame":
        """The regions, with each option's saving per hectare and the option in the plan."""
        return self._shapes("ranking")

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draws the abatement curve."""
        ax = _plots.axes(ax, self.record["title"])
        ax.stairs(self.curve["cost_per_t_co2e"], [0, *self.curve["total_saved_t_co2e"]], fill=True)
        cost = "cost" if self.record["ranking"]["has_costs"] else "hectares times metres of rise"
        ax.set(xlabel=f"t CO2e saved {self._when()}", ylabel=f"{cost} per t CO2e")
        return ax

    def _when(self) -> str:
        return years_text(self.record["ranking"]["years"])

    def _in_short(self) -> tuple[str, pd.DataFrame]:
        found = self.record["ranking"]
        heading = f"{self.record['title']}: net savings {self._when()}"
        if "met" in found:
            outcome = "the plan meets" if found["met"] else "no mix meets"
            heading += f"; {outcome} the target of {readable(found['goal'])} t CO2e, with {readable(found['value'])}"
        columns = ["region", "raise_m", "max_depth_m", "drains", "area_ha", "saved_t_co2e", "saved_t_co2e_per_ha"]
        return heading, self.ranking.filter([*columns, *(["in_plan"] if found.get("met") else [])])
