"""Where the tables and maps of results come from: a run in memory, or a folder."""

import json
import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd
import xarray as xr

from peatvox._arguments import FilePath
from peatvox._arrays import coordinates
from peatvox._calls import Progress, command, watched
from peatvox._core import InputError, Run, Session
from peatvox._forks import at_work
from peatvox._inputs import SavedFile
from peatvox._scratch import Scratch
from peatvox._tables import read_table


class Source(Protocol):
    def record(self) -> dict[str, Any]: ...
    def table(self, name: str) -> pd.DataFrame: ...
    def maps(self, name: str) -> xr.Dataset: ...
    def shapes(self, name: str, spare: Path) -> Path:
        """The GeoPackage, which need not exist. It may be made at `spare`."""

    def write(self, folder: FilePath, force: bool) -> None: ...
    def on_disk(self, spare: Path) -> Path:
        """The user's own folder, or else one that is made at `spare`."""


class InMemory:
    def __init__(self, session: Session, run: Run, inputs: Sequence[SavedFile], progress: Progress) -> None:
        self._session, self._run, self._progress = session, run, progress
        self._regions = [file for file in inputs if file.path.suffix == ".gpkg"]  # read again for their outlines

    def record(self) -> dict[str, Any]:
        return dict(json.loads(self._run.record()))

    @at_work()
    def table(self, name: str) -> pd.DataFrame:
        return read_table(self._run.table(name))

    @at_work()
    def maps(self, name: str) -> xr.Dataset:
        variables = {
            own: (("time", "y", "x"), values, {"units": unit, "long_name": description, "grid_mapping": "spatial_ref"})
            for (own, unit, description), values in zip(
                self._run.map_variables(), self._run.map_values()[:, :, ::-1], strict=True
            )
        }
        time = np.array([f"{year}-01-01" for year in self._run.map_years()], dtype="datetime64[s]")
        return xr.Dataset(variables, coords={"time": time, **coordinates(self._run.grid())})

    @at_work()
    def shapes(self, name: str, spare: Path) -> Path:
        self._run.write_regions(str(spare))
        return spare

    def write(self, folder: FilePath, force: bool) -> None:
        with watched(self._progress) as watch:
            self._session.write(self._run, os.fspath(folder), force, watch)

    def on_disk(self, spare: Path) -> Path:
        self.write(spare, False)
        return spare


class Folder:
    """Read when asked, and only while it holds the results that it was opened with."""

    def __init__(self, path: FilePath, scratch: Scratch | None = None) -> None:
        self.path, self._scratch = Path(path).absolute(), scratch
        self._record: dict[str, Any] = command("record", {"folder": path})
        self._opened = (self.path / "run.json").read_bytes()

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, ({name: self.file(name).read_bytes() for name in self._names()},)

    def _names(self) -> list[str]:
        listed = self._record.get("files") or [path.name for path in self.path.iterdir()]
        return [name for name in {*listed, "run.json", "report.html"} if (self.path / name).is_file()]

    def unchanged_path(self) -> Path:
        record = self.path / "run.json"
        if not record.is_file() or record.read_bytes() != self._opened:
            raise InputError(f"{self.path}: these results have been replaced or removed. Open the folder again.")
        return self.path

    def has(self, name: str) -> bool:
        self.unchanged_path()
        return name in self._names()

    def file(self, name: str) -> Path:
        if not self.has(name):
            raise InputError(f"these results have no {name}, only {', '.join(sorted(self._names()))}.")
        return self.path / name

    def record(self) -> dict[str, Any]:
        return self._record

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self.file(f"{name}.csv"))

    def maps(self, name: str) -> xr.Dataset:
        with at_work():
            maps = xr.load_dataset(
                self.file(f"{name}.nc"), engine="netcdf4", decode_times=False, decode_timedelta=False
            )
        maps = maps.rename(crs="spatial_ref").set_coords("spatial_ref").sortby("y", ascending=False)
        for variable in maps.data_vars.values():
            variable.attrs["grid_mapping"] = "spatial_ref"
        days = maps["time"].to_numpy().astype(int).astype("datetime64[D]")  # pandas' own dates may end in 2262
        return maps.assign_coords(time=days.astype("datetime64[s]"))

    def shapes(self, name: str, spare: Path) -> Path:
        return self.path / f"{name}.gpkg" if self.has(f"{name}.gpkg") else spare

    def write(self, folder: FilePath, force: bool) -> None:
        command("copy", {"folder": self.unchanged_path(), "out": folder, "force": force})

    def on_disk(self, spare: Path) -> Path:
        folder = self.unchanged_path()
        if self._scratch is None:
            return folder
        return Path(shutil.copytree(folder, spare, ignore=shutil.ignore_patterns("checkpoint")))


def _unpacked(files: dict[str, bytes]) -> Folder:
    scratch = Scratch()
    for name, contents in files.items():
        (scratch.path / Path(name).name).write_bytes(contents)
    return Folder(scratch.path, scratch)
