"""Scenarios from files and dicts."""

import json
import os
import threading
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from peatvox._arrays import ArrayFiles, centres, is_map
from peatvox._core import Grid, InputError, Scenario, Session
from peatvox._result import Result

Settings = Mapping[str, Any]
ScenarioSource = str | os.PathLike[str] | Settings


class InputWarning(UserWarning):
    """What the command line prints as a warning."""


def _plain(value: Any, key: str, arrays: dict[str, Any]) -> Any:
    """The value as JSON takes it. Maps in memory move to `arrays`, by dotted key."""
    if isinstance(value, Mapping):
        plain = {}
        for name, item in value.items():
            inner = f"{key}.{name}".lstrip(".")
            if is_map(item) and not inner.endswith("polygon"):
                arrays[inner] = item
            else:
                plain[str(name)] = _plain(item, inner, arrays)
        return plain
    if isinstance(value, np.ndarray | np.generic | xr.DataArray):
        return np.asarray(value).tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item, key, arrays) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _json(settings: Settings) -> str:
    try:
        return json.dumps(settings, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"scenario: {error}. Give numbers, text, paths, lists, dicts or maps.") from error


def _subsurface(settings: Settings) -> dict[str, Any]:
    """The settings that fix the grid."""
    flat = {**settings, **{f"subsurface.{name}": value for name, value in settings.get("subsurface", {}).items()}}
    names = ("geotop", "profile", "atlantis", "bbox", "location")
    return {key: value for key, value in flat.items() if key in [f"subsurface.{name}" for name in names]}


class Model:
    """A scenario whose inputs stay loaded, for repeated what-ifs.

    `scenario` is the path of a TOML file, or a dict with the same keys, nested or dotted. A dict's paths are
    relative to the working folder. Wherever a map goes, an `xarray.DataArray` with x and y in RD metres can stand,
    or a NumPy array in the shape of `grid`.
    """

    def __init__(self, scenario: ScenarioSource, *, backend: str = "auto", threads: int = 0) -> None:
        self._session = Session(backend, threads)
        self._files = ArrayFiles()
        self._lock = threading.Lock()
        self._own_files: set[Path] = set()
        if isinstance(scenario, Mapping):
            folder = str(Path.cwd())
            arrays: dict[str, Any] = {}
            settings = _plain(scenario, "", arrays)
            paths = self._saved(arrays, lambda: Scenario.from_json(_json(_subsurface(settings)), folder))
            self._scenario = Scenario.from_json(_json(settings | paths), folder)
            self._own_files = {Path(path) for path in paths.values()}
        else:
            self._scenario = Scenario.from_file(os.fspath(scenario))

    @property
    def grid(self) -> xr.DataArray:
        """Zeros on the model's grid, from the north-west corner: a template for maps."""
        grid = self._session.grid(self._scenario)
        return xr.DataArray(np.zeros((grid.rows, grid.columns)), coords=centres(grid), dims=("y", "x"))

    def run(self, changes: Settings | None = None) -> Result:
        """Runs the scenario with these keys replaced, for this run only. None removes a key."""
        arrays: dict[str, Any] = {}
        settings = _plain(changes or {}, "", arrays)
        with self._lock:
            paths = self._saved(arrays, lambda: self._scenario.changed(_json(_subsurface(settings))))
            self._files.keep_only(self._own_files | {Path(path) for path in paths.values()})
            result = Result(self._session, self._session.run(self._scenario.changed(_json(settings | paths))))
        for message in result.record["warnings"]:
            warnings.warn(message, InputWarning, stacklevel=2)
        return result

    def _saved(self, arrays: Settings, scenario: Callable[[], Scenario]) -> dict[str, str]:
        def grid() -> Grid:
            return self._session.grid(scenario())

        return {key: str(self._files.path_of(key, array, grid)) for key, array in arrays.items()}


def run(
    scenario: ScenarioSource, changes: Settings | None = None, *, backend: str = "auto", threads: int = 0
) -> Result:
    """Runs a scenario once. See `Model`."""
    return Model(scenario, backend=backend, threads=threads).run(changes)
