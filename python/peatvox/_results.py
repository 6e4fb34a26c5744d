"""What all kinds of results have."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from peatvox._arguments import FilePath
from peatvox._core import InputError
from peatvox._extras import imported
from peatvox._scratch import Scratch
from peatvox._shown import Shown
from peatvox._sources import Source

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def read_shapes(path: Path) -> "GeoDataFrame":
    geopandas = imported("geopandas", "geo")
    if not path.exists():
        raise InputError("these results have no polygons. Give regions.map, and keep regions in output.tables.")
    return geopandas.read_file(path)


class Results(Shown):
    """Tables and maps have the names and units of the command line's files."""

    def __init__(self, source: Source) -> None:
        self._source = source

    @cached_property
    def record(self) -> dict[str, Any]:
        """What run.json holds."""
        return self._source.record()

    def write(self, folder: FilePath, *, force: bool = False) -> None:
        """Writes the files that the command would. Only with `force` does it replace files that it did not write."""
        self._source.write(folder, force)

    def _table(self, name: str) -> pd.DataFrame:
        return self._source.table(name)

    def _maps(self, name: str = "maps") -> xr.Dataset:
        return self._source.maps(name).assign_attrs(title=self.record["title"], crs="EPSG:28992")

    def _shapes(self, name: str) -> "GeoDataFrame":
        scratch = Scratch()
        return read_shapes(self._source.shapes(name, scratch.path / f"{name}.gpkg"))

    def _on_disk(self, spare: Path) -> Path:
        return self._source.on_disk(spare)
