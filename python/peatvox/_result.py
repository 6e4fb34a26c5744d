"""A finished run."""

import json
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from peatvox import _plots
from peatvox._results import Results
from peatvox._sources import InMemory

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes

_TABLES = ("totals", "summary", "methods", "regions")


class Result(Results):
    """The tables and maps of a run, with the names and units of the command line's files."""

    def __getstate__(self) -> dict[str, Any]:
        if "_source" in vars(self) and isinstance(self._source, InMemory):
            return {name: getattr(self, name) for name in (*_TABLES, "record", "maps")}
        return vars(self)

    if not TYPE_CHECKING:

        @cached_property
        def _source(self):
            raise RuntimeError("a run that was pickled has its tables and maps only. Write it before that.")

    @cached_property
    def totals(self) -> pd.DataFrame:
        """A row per year, region and land use."""
        return self._table("totals")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per year."""
        return self._table("summary")

    @cached_property
    def methods(self) -> pd.DataFrame:
        """A row per year, region, land use and method."""
        return self._table("methods")

    @cached_property
    def regions(self) -> pd.DataFrame:
        """A row per region and one for the whole: per hectare, per year and cumulative."""
        return self._table("regions")

    @cached_property
    def maps(self) -> xr.Dataset:
        """Variables on (time, y, x) in EPSG:28992, with y from the north."""
        return self._maps()

    def to_geodataframe(self) -> "GeoDataFrame":
        """The rows of `regions` on their polygons, without the whole."""
        return self._shapes("regions")

    def plot(
        self, name: str = "net_t_co2e", year: int | None = None, *, ax: "Axes | None" = None, label: str | None = None
    ) -> "Axes":
        """Draws the path of a column of `summary`, or one of `maps` in `year`, by default the last."""
        if year is None and name in self.summary:
            ax = _plots.axes(ax, self.record["title"])
            _plots.draw_path(ax, name, self.summary["year"], self.summary[name], label)
            return ax
        _plots.check_name(name, [*(self.summary.columns[1:] if year is None else ()), *self.maps])
        return _plots.draw_map(ax, self.record["title"], _plots.in_year(self.maps[name], year))

    def _in_short(self) -> tuple[str, pd.DataFrame]:
        count = len(self.summary)
        rows = sorted({*range(0, count, 5 * -(-count // 30)), count - 1})
        columns = ["year", "area_ha", "peat_area_ha", "oxidation_t_co2", "subsidence_mm", "net_t_co2e"]
        return self.record["title"], self.summary.iloc[rows][columns]

    def _on_disk(self, spare: Path) -> Path:
        if "_source" in vars(self):
            return super()._on_disk(spare)
        spare.mkdir()
        for name in _TABLES:
            getattr(self, name).to_csv(spare / f"{name}.csv", index=False)
        (spare / "run.json").write_text(json.dumps(self.record), encoding="utf-8")
        return spare
