"""Maps in memory. They reach the model as small netCDF files, so they pass the same checks as any other map."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import numpy.typing as npt
import xarray as xr

from peatvox._core import Grid, InputError
from peatvox._warnings import warn


def centres(grid: Grid) -> dict[str, npt.NDArray[np.float64]]:
    """Coordinates from the north-west corner, as a map is printed."""
    return {
        "y": grid.south_m + grid.cell_m * (np.arange(grid.rows, 0, -1, dtype=np.float64) - 0.5),
        "x": grid.west_m + grid.cell_m * (np.arange(grid.columns, dtype=np.float64) + 0.5),
    }


def coordinates(grid: Grid) -> dict[str, Any]:
    """The centres, and the coordinate system under the name by which rioxarray finds it."""
    return {**centres(grid), "spatial_ref": ((), 0, grid.crs_attributes())}


def _storable(attributes: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
    """Numbers take the type of the values, so that a fill value still equals them."""
    kept = {name: value for name, value in attributes.items() if isinstance(value, str) and value}
    numbers = {name: np.asarray(value) for name, value in attributes.items() if not isinstance(value, Mapping)}
    return kept | {name: value.astype(float) for name, value in numbers.items() if value.dtype.kind in "iuf"}


def _dataset_of(key: str, array: xr.DataArray) -> xr.Dataset:
    """With all that says what its numbers mean, and without a lone band or labels such as a time."""
    array = array.squeeze([name for name in array.dims[:-2] if array.sizes[name] == 1 and name not in ("x", "y")])
    crs = array.attrs.get("grid_mapping") or array.encoding.get("grid_mapping") or "spatial_ref"
    if crs != "spatial_ref" and crs not in array.coords:
        warn(
            f"{key}: its coordinate system is in {crs!r}, which the array lacks, so it is taken to be in RD. Open "
            "its file with decode_coords='all', or remove the attribute grid_mapping."
        )
    attributes = dict(array.attrs)
    if str(attributes.pop("_Unsigned", "")).lower() == "true" and array.dtype.kind == "i":
        array = array.astype(f"u{array.dtype.itemsize}")
        for name in attributes.keys() & {"_FillValue", "missing_value", "valid_min", "valid_max", "valid_range"}:
            attributes[name] = np.asarray(attributes[name]).astype(array.dtype)
    attributes |= {"grid_mapping": crs if crs in array.coords else None, "coordinates": None}
    kept = {name: own for name, own in array.coords.items() if own.ndim > 0 or name == crs}
    return xr.Dataset(
        {"values": (array.dims, array.to_numpy().astype(np.float64), _storable(attributes))},
        {name: (own.dims, own.to_numpy(), _storable(own.attrs)) for name, own in kept.items()},
    )


def is_map(value: object) -> bool:
    return isinstance(value, np.ndarray | xr.DataArray) and value.ndim >= 2


def _placed(key: str, array: npt.NDArray[Any], grid: Grid) -> xr.DataArray:
    if array.shape != (grid.rows, grid.columns):
        raise InputError(
            f"{key}: the array has shape {array.shape}, but the grid has {grid.rows} rows (from the north) and "
            f"{grid.columns} columns. Give that shape, or an xarray.DataArray with x and y."
        )
    values = np.ma.filled(np.ma.asarray(array, dtype=np.float64), np.nan)
    return xr.DataArray(values, coords=centres(grid), dims=("y", "x"))


def as_dataset(key: str, array: npt.NDArray[Any] | xr.DataArray, grid: Callable[[], Grid]) -> xr.Dataset:
    return _dataset_of(key, array if isinstance(array, xr.DataArray) else _placed(key, array, grid()))
