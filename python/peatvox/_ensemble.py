"""The members of an ensemble, and their bands."""

import json
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from peatvox import _plots
from peatvox._core import combination_label
from peatvox._results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Ensemble(Results):
    """What `peatvox ensemble` writes. In a sweep, quote the `sweep_` tables: the others mix its options."""

    @cached_property
    def members(self) -> pd.DataFrame:
        """The settings of each member."""
        return self._table("members")

    @cached_property
    def totals(self) -> pd.DataFrame:
        """A row per member, year, region and land use."""
        return self._table("totals")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per member and year."""
        return self._table("summary")

    @cached_property
    def percentiles(self) -> pd.DataFrame:
        """The 5th, 50th and 95th percentile of `totals`."""
        return self._table("percentiles")

    @cached_property
    def summary_percentiles(self) -> pd.DataFrame:
        """The same of `summary`."""
        return self._table("summary_percentiles")

    @cached_property
    def sweep_percentiles(self) -> pd.DataFrame:
        """`percentiles` for each combination of a sweep."""
        return self._table("sweep_percentiles")

    @cached_property
    def sweep_summary_percentiles(self) -> pd.DataFrame:
        """`summary_percentiles` for each combination of a sweep."""
        return self._table("sweep_summary_percentiles")

    @cached_property
    def sweep_savings(self) -> pd.DataFrame:
        """The percentiles of what each combination saves on the first. It takes 20 members."""
        return self._table("sweep_savings")

    @cached_property
    def variance_shares(self) -> pd.DataFrame:
        """The share of the variance that each draw explains. It takes 20 members."""
        return self._table("variance_shares")

    @cached_property
    def maps(self) -> xr.Dataset:
        """Means and standard deviations over all members."""
        return self._maps()

    def sweep_maps(self, combination: int) -> xr.Dataset:
        """The maps of one combination of a sweep, counted from 1."""
        return self._maps(f"sweep_maps_{combination}")

    def plot(
        self, name: str = "net_t_co2e", year: int | None = None, *, ax: "Axes | None" = None, label: str | None = None
    ) -> "Axes":
        """Draws the median and band of a column, for each combination of a sweep, or one of `maps` in `year`."""
        if year is not None or name not in self._bands:
            _plots.check_name(name, [*(self._bands.columns if year is None else ()), *self.maps])
            return _plots.draw_map(ax, self.record["title"], _plots.in_year(self.maps[name], year))
        ax = _plots.axes(ax, f"{self.record['title']}: median, and 5th to 95th percentile")
        for option, rows in self._bands.groupby("option", sort=False):
            band = rows.pivot(index="year", columns="percentile", values=name)
            own = ", ".join(filter(None, [label, str(option)]))
            _plots.draw_path(ax, name, band.index, band[50], own, (band[5], band[95]))
        return ax

    @cached_property
    def _bands(self) -> pd.DataFrame:
        swept = self.record.get("combinations")
        if not swept:
            return self.summary_percentiles.assign(option="")
        labels = [combination_label(json.dumps(own)) for own in swept]
        table = self.sweep_summary_percentiles
        return table.assign(option=[labels[number - 1] for number in table["combination"]])

    def _in_short(self) -> tuple[str, pd.DataFrame]:
        year = self._bands["year"].max()
        columns = ["percentile", "oxidation_t_co2", "subsidence_mm", "net_t_co2e"]
        rows = self._bands[self._bands["year"] == year]
        heading = f"{self.record['title']}: {self.record['members']} members in {year}"
        return heading, rows[["option", *columns] if rows["option"].any() else columns]
