"""Two runs side by side, or two ensembles that share their draws."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from peatvox._arguments import FilePath, path_or_blank, target_text, whole
from peatvox._calls import Progress, command
from peatvox._core import InputError
from peatvox._ensemble import Ensemble
from peatvox._opening import folder_of
from peatvox._result import Result
from peatvox._results import read_shapes
from peatvox._scratch import Scratch
from peatvox._shown import Shown, marked, readable, years_text
from peatvox._sources import Folder
from peatvox._tables import read_table

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes


class Comparison(Shown):
    """What `peatvox compare` finds, for the mean of `years`. A difference is B less A, and a saving the reverse."""

    def __init__(self, found: dict[str, Any], request: dict[str, Any], sides: tuple[Folder, Folder]) -> None:
        self._request, self._sides, self._is_synthetic = request, sides, found["synthetic"]
        self._has_bands = "shares" in found
        self.column: str = request["column"]
        self.year: int = found["year"]
        self.years: tuple[int, int] = tuple(found["years"])
        self.weather: str = found["weather"]
        self.table: pd.DataFrame = read_table(found["csv"])
        """What `out` gets: a row per region and land use, or of ensembles the band of each figure."""
        medians = dict(zip(self.table["figure"], self.table["median"], strict=True)) if self._has_bands else {}
        self.figures: pd.Series[float] = pd.Series(found.get("figures", medians), dtype=float)
        """Of the whole: `a`, `b`, `saved` and `saved_so_far`, as medians for ensembles. Runs add A's `first` year."""
        parts = ["a", "b", "difference", "saved_so_far"]
        self.by_land_use, self.by_region = (
            pd.DataFrame(found.get(f"by_{name}", []), columns=[name, *parts]).astype(dict.fromkeys(parts, float))
            for name in ("land_use", "region")
        )
        self.goal: float | None = found.get("goal")
        """Of two runs with a target, as is `met`."""
        self.met: bool | None = found.get("met")
        self.members_on_target: int | None = found.get("members_on_target")
        self.variance_shares = pd.DataFrame(found.get("shares", []), columns=["draw", "share"])
        """Of ensembles: what drives the band of the saving."""

    def to_geodataframe(self) -> "GeoDataFrame":
        """The differences between two runs on the polygons of their regions."""
        if self._has_bands:
            raise InputError("ensembles are compared as a whole. Compare two runs for figures by region.")
        scratch = Scratch()
        a, b = (side.unchanged_path() for side in self._sides)
        command("compare", self._request | {"a": a, "b": b, "out": scratch.path / "differences.gpkg"})
        return read_shapes(scratch.path / "differences.gpkg")

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draws the paths of both."""
        a, b = ((Ensemble if self._has_bands else Result)(side) for side in self._sides)
        ax = b.plot(self.column, ax=a.plot(self.column, ax=ax, label="A"), label="B")
        ax.set_title(marked("B against A", self._is_synthetic))
        return ax

    def _in_short(self) -> tuple[str, pd.DataFrame]:
        heading = marked(f"{self.column} {years_text(self.years)}", self._is_synthetic)
        if self._has_bands:
            return heading, self.table[["figure", "percentile_5", "median", "percentile_95"]]
        if self.goal is not None:
            heading += f"; B {'meets' if self.met else 'misses'} the target of {readable(self.goal)}"
        own = self.figures
        total = ["total", own["a"], own["b"], -own["saved"], own.get("saved_so_far", float("nan"))]
        return heading, pd.DataFrame([total, *self.by_land_use.to_numpy()], columns=self.by_land_use.columns)


def compare(
    a: Result | Ensemble | FilePath,
    b: Result | Ensemble | FilePath,
    *,
    year: int | None = None,
    column: str = "net_t_co2e",
    target: str | None = None,
    single_year: bool = False,
    cumulative: bool = False,
    out: FilePath | None = None,
    force: bool = False,
    progress: Progress = None,
) -> Comparison:
    """Sets B against A in `year`, by default the last that both have. `out` may be a .csv or .gpkg file.

    A `target` such as "-49%" or "-1Mt" is a change of B against A's first year.
    """
    scratch = Scratch()
    folders: dict[str, Path] = {"a": folder_of(a, scratch.path / "A"), "b": folder_of(b, scratch.path / "B")}
    request = {
        "column": column,
        "target": target_text(target),
        "year": whole("year", year) or 0,
        "single_year": single_year,
        "cumulative": cumulative,
        "force": force,
    }
    found = command("compare", request | folders | {"out": path_or_blank(out)}, progress)
    return Comparison(found, request, (Folder(folders["a"], scratch), Folder(folders["b"], scratch)))
