"""Values in memory reach the model as files, so they pass the same checks as any other input."""

import hashlib
import os
import re
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from peatvox._arrays import as_dataset, is_map
from peatvox._core import Grid, InputError
from peatvox._scratch import Scratch


def _with_index_as_columns(key: str, table: pd.DataFrame) -> pd.DataFrame:
    """An index says what a row is about, unless it only counts the rows or repeats a column."""
    if table.index.names == [None] and not pd.api.types.is_integer_dtype(table.index):
        raise InputError(
            f"{key}: the index has labels but no name. Name it, as with rename_axis('region'), or drop it "
            "with reset_index(drop=True)."
        )
    return table.reset_index([name for name in table.index.names if name is not None and name not in table])


def _has_shapes(value: object) -> bool:
    return isinstance(value, pd.DataFrame | pd.Series) and hasattr(type(value), "to_file")


def ring_of(key: str, value: Any) -> Any:
    """The points in RD of a shapely polygon, or of the only one in a GeoDataFrame. Other values stay as they are."""
    if _has_shapes(value):
        if len(value) != 1:
            raise InputError(f"{key}: there are {len(value)} shapes. Give one polygon, or name regions.")
        value = (value if value.crs is None else value.to_crs(28992)).geometry.iloc[0]
    if not hasattr(value, "geom_type"):
        return value
    parts = list(getattr(value, "geoms", [value]))
    if len(parts) != 1 or parts[0].geom_type != "Polygon" or parts[0].interiors:
        raise InputError(f"{key}: takes one polygon without holes. For other shapes, name regions.")
    return [list(point[:2]) for point in parts[0].exterior.coords[:-1]]


class SavedFile:
    """Exists for as long as something refers to it."""

    def __init__(self, name: str) -> None:
        self._scratch = Scratch()
        self.path = self._scratch.path / name


_in_use: weakref.WeakValueDictionary[tuple[str, bytes], SavedFile] = weakref.WeakValueDictionary()


class Inputs:
    """The files of one call or one model. Equal values share a file, which the model then need not read again."""

    def __init__(self, grid: Callable[[], Grid] | None = None) -> None:
        self.files: list[SavedFile] = []
        self._grid = grid

    def plain(self, value: Any, key: str = "") -> Any:
        """The value as JSON takes it, with a path for each map or table, wherever that stands."""
        if key.endswith("polygon"):
            value = ring_of(key, value)
            value = value.to_numpy() if isinstance(value, pd.DataFrame) else value
        elif _has_shapes(value):
            return self._shapes(key, value)
        elif isinstance(value, pd.DataFrame):
            text = _with_index_as_columns(key, value).to_csv(index=False).encode()
            return self._saved(key, "csv", [text], lambda path: path.write_bytes(text))
        elif is_map(value):
            return self._array(key, value)
        if isinstance(value, Mapping | pd.Series):
            return {str(name): self.plain(item, f"{key}.{name}".lstrip(".")) for name, item in value.items()}
        if isinstance(value, np.ndarray | np.generic | xr.DataArray | pd.Index):
            return np.asarray(value).tolist()
        if isinstance(value, list | tuple | range):
            return [self.plain(item, key) for item in value]
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    def _array(self, key: str, array: Any) -> str:
        if self._grid is None:
            raise InputError(f"{key}: an array cannot stand here. Give a table or a file.")
        dataset = as_dataset(key, array, self._grid)
        parts = [
            np.ascontiguousarray(part.values).tobytes() + repr((part.dims, part.attrs)).encode()
            for part in dataset.variables.values()
        ]
        return self._saved(key, "nc", parts, lambda path: dataset.to_netcdf(path, engine="scipy"))

    def _shapes(self, key: str, shapes: Any) -> str:
        table: Any = shapes.to_frame("geometry") if isinstance(shapes, pd.Series) else shapes
        table = _with_index_as_columns(key, table)
        others = table.select_dtypes("geometry").columns.drop(table.geometry.name)  # a layer holds one
        table = table.drop(columns=others).rename(columns=str)
        names = table.columns.str.lower()
        if names.has_duplicates:
            twins = ", ".join(table.columns[names.duplicated(keep=False)])
            raise InputError(f"{key}: the columns {twins} have the same name but for capitals. Rename one.")
        table = table if table.crs is not None else table.set_crs(28992)
        rows = table.to_wkb(hex=True).to_csv(index=False)
        parts = [rows.encode(), f"{table.crs.to_wkt()}{list(table.dtypes)}".encode()]
        # A column fid would otherwise have to number the rows.
        return self._saved(key, "gpkg", parts, lambda path: table.to_file(path, index=False, FID="peatvox_row"))

    def _saved(self, key: str, ending: str, contents: list[bytes], write: Callable[[Path], object]) -> str:
        name = f"{re.sub(r'[^A-Za-z0-9_.]', '_', key)}.{ending}"
        identity = name, b"".join(hashlib.sha256(part).digest() for part in contents)
        file = _in_use.get(identity)
        if file is None or not file.path.exists():  # the parent of a fork may have dropped it
            file = SavedFile(name)
            write(file.path)
            _in_use[identity] = file
        self.files.append(file)
        return str(file.path)
