"""Maps in memory. They reach the model as small netCDF files, so they pass the same checks as any other map."""

import hashlib
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import xarray as xr

from peatvox._core import Grid, InputError


def centres(grid: Grid) -> dict[str, npt.NDArray[np.float64]]:
    """Coordinates from the north-west corner, as a map is printed."""
    return {
        "y": grid.south_m + grid.cell_m * (np.arange(grid.rows, 0, -1, dtype=np.float64) - 0.5),
        "x": grid.west_m + grid.cell_m * (np.arange(grid.columns, dtype=np.float64) + 0.5),
    }


def is_map(value: object) -> bool:
    return isinstance(value, np.ndarray | xr.DataArray) and value.ndim >= 2


class ArrayFiles:
    """Holds the files of the arrays that are in use."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="peatvox-")

    def path_of(self, key: str, array: npt.NDArray[Any] | xr.DataArray, grid: Callable[[], Grid]) -> Path:
        placed = array if isinstance(array, xr.DataArray) else self._placed(key, array, grid())
        digest = hashlib.sha256(repr((placed.dims, placed.attrs)).encode())
        for part in (placed, *placed.coords.values()):
            digest.update(np.ascontiguousarray(part.values).tobytes() + repr(part.attrs).encode())
        path = Path(self._folder.name) / f"{key}-{digest.hexdigest()[:16]}.nc"
        if not path.exists():
            dataset = placed.astype(np.float64).drop_encoding().to_dataset(name="values")
            if "spatial_ref" in dataset.coords:  # where rioxarray keeps the coordinate system
                dataset["values"].attrs["grid_mapping"] = "spatial_ref"
            dataset.to_netcdf(path, engine="scipy")
        return path

    def keep_only(self, paths: set[Path]) -> None:
        for path in set(Path(self._folder.name).iterdir()) - paths:
            path.unlink()

    @staticmethod
    def _placed(key: str, array: npt.NDArray[Any], grid: Grid) -> xr.DataArray:
        if array.shape != (grid.rows, grid.columns):
            raise InputError(
                f"{key}: the array has shape {array.shape}, but the grid has {grid.rows} rows (from the north) and "
                f"{grid.columns} columns. Give that shape, or an xarray.DataArray with x and y."
            )
        values = np.ma.filled(np.ma.asarray(array, dtype=np.float64), np.nan)
        return xr.DataArray(values, coords=centres(grid), dims=("y", "x"))
