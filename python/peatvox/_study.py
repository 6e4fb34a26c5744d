"""Several options, weighed against one baseline."""

from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from peatvox import _plots
from peatvox._results import Results

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes


class Study(Results):
    """What `peatvox study` writes. `peatvox.report(study)` gives the report for a board."""

    @cached_property
    def options(self) -> pd.DataFrame:
        """A row per option and year, with its saving."""
        return self._table("options")

    @cached_property
    def options_by_region(self) -> pd.DataFrame:
        """The same for each region."""
        return self._table("options_by_region")

    @cached_property
    def years(self) -> pd.DataFrame:
        """The emission and subsidence of every year. The baseline has a blank `option`."""
        return self._table("years")

    @cached_property
    def maps(self) -> xr.Dataset:
        """The net emission per hectare of the baseline and of each option."""
        return self._maps()

    def to_geodataframe(self) -> "GeoDataFrame":
        """The rows of `options_by_region` on their polygons."""
        return self._shapes("options")

    def plot(self, name: str = "net_t_co2e", year: int | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draws the paths of a column of `years`, or for an option's title the map of what it saves in `year`."""
        if year is None and name in self.years:
            ax = _plots.axes(ax, self.record["title"])
            for option, rows in self.years.groupby("option", sort=False):
                _plots.draw_path(ax, name, rows["year"], rows[name], str(option) or "Baseline")
            return ax
        titles = [option["title"] for option in self.record["study"]["options"]]
        _plots.check_name(name, [*(self.years.columns[2:] if year is None else ()), *titles])
        baseline = self.maps["net_co2e_baseline"]
        saved = baseline - self.maps[f"net_co2e_option_{titles.index(name) + 1}"]
        saved.attrs = {"long_name": f"Net CO2e saved: {name}", "units": baseline.attrs["units"]}
        return _plots.draw_map(ax, self.record["title"], _plots.in_year(saved, year), shows_savings=True)

    def _in_short(self) -> tuple[str, pd.DataFrame]:
        columns = ["option", "year", "saved_t_co2e", "saved_t_co2e_p5", "saved_t_co2e_p95", "saved_dry_t_co2e"]
        columns += ["saved_so_far_t_co2e", "subsidence_mm"]
        return f"{self.record['title']}: net savings per year, methane included", self.options[columns]
