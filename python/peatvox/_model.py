"""A loaded scenario, and all that can be done with it."""

import copy
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from peatvox._answers import Check, Solution
from peatvox._arguments import (
    FilePath,
    Language,
    Names,
    ScenarioSource,
    Settings,
    as_json,
    language_code,
    listed,
    one_of,
    target_text,
    texts,
    whole,
)
from peatvox._arrays import coordinates
from peatvox._calibration import Calibration
from peatvox._calls import Progress, watched
from peatvox._core import Grid, InputError, OpenPage, Scenario, Session
from peatvox._ensemble import Ensemble
from peatvox._forks import at_work
from peatvox._inputs import Inputs, SavedFile
from peatvox._layers import Layers, Options, numbered, option_texts, read_layers
from peatvox._page import Page
from peatvox._ranking import Ranking
from peatvox._result import Result
from peatvox._scratch import Scratch
from peatvox._sources import Folder, InMemory
from peatvox._study import Study
from peatvox._warnings import warn


def _warn_of_inputs_in_memory(path: Path, files: Sequence[SavedFile]) -> None:
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    if keys := [file.path.stem for file in files if str(file.path) in text]:
        warn(f"{path} names temporary files for {', '.join(keys)}. To run it later, save those and give their paths.")


class Model:
    """A scenario whose inputs stay loaded, for repeated what-ifs.

    `scenario` is the path of a TOML file, or a dict with the same keys, nested or dotted. `layers` are more of those,
    which go on top as with `--with`. A dict's paths are relative to the working folder. Wherever a map goes, there can
    stand a GeoDataFrame, an `xarray.DataArray` with x and y in RD metres, or a NumPy array in the shape of `grid`.
    Wherever a table goes, a DataFrame can.

    Each method does what the command of its name does, and its keywords are that command's flags. `changes` replaces
    keys for that call alone, as `--set` does, and None removes a key. Files are kept only with `out`, or by `write` of
    what is returned. `progress` is a bar in a terminal or notebook, unless it is True, False, or a function that
    takes the task and the share of it that is done.
    """

    def __init__(
        self,
        scenario: ScenarioSource,
        *,
        layers: Layers = (),
        backend: str = "auto",
        threads: int = 0,
        device_memory_mb: float = 0,
        progress: Progress = None,
    ) -> None:
        if not device_memory_mb >= 0:
            raise InputError(f"device_memory_mb is {device_memory_mb}. Give a number above 0, or leave it out.")
        self.progress = progress
        self._last_files: list[SavedFile] = []  # the next call may give the same values
        with at_work():
            self._session = Session(backend, threads, device_memory_mb)
            named = [("scenario", scenario), *numbered(layers)]
            self._scenario, self._files = read_layers(named, Scenario.from_layers, self._grid_of)

    def with_layers(self, *layers: ScenarioSource) -> "Model":
        """A model with these files or dicts on top, which shares what this one has loaded."""
        other = copy.copy(self)
        with at_work():
            other._scenario, files = read_layers(numbered(layers), self._scenario.with_layers, self._grid_of)
        other._files = self._files + files
        return other

    @property
    def grid(self) -> xr.DataArray:
        """Zeros on the model's grid, from the north-west corner: a template for maps."""
        grid = self._grid_of(self._scenario)
        return xr.DataArray(np.zeros((grid.rows, grid.columns)), coords=coordinates(grid), dims=("y", "x"))

    def check(self, changes: Settings | None = None) -> Check:
        """Reads the inputs and tells what is understood of them. Look at this before you trust a run."""
        return Check._of(self._command("check", changes, {})[0])

    def run(self, changes: Settings | None = None) -> Result:
        """Runs the scenario with these keys replaced, for this run only. None removes a key."""
        with watched(self.progress) as watch:
            scenario, files = self._changed(changes)
            return Result(InMemory(self._session, self._session.run(scenario, watch), files, self.progress))

    def solve(
        self,
        target: str,
        *,
        year: int | None = None,
        column: str = "net_t_co2e",
        regions: Names = (),
        land_uses: Names = (),
        polygon: Any = None,
        own_area: bool = False,
        from_year: int | None = None,
        max_raise_m: float = 1,
        single_year: bool = False,
        changes: Settings | None = None,
    ) -> Solution:
        """Finds the smallest rise of the water level that meets a target such as "-49%" or "-1Mt".

        The water rises only in `regions`, under `land_uses` and within `polygon`: a shapely polygon or points, in RD.
        With `own_area` the target is for that place, and not for the whole.
        """
        ring = [] if polygon is None else Inputs().plain(polygon, "polygon")
        if polygon is not None and (len(ring) < 3 or any(np.shape(point) != (2,) for point in ring)):
            raise InputError("polygon: give at least three points, each as x and y in RD metres.")
        request = {
            "target": target_text(target),
            "year": whole("year", year) or 0,
            "column": column,
            "regions": texts(regions),
            "land_uses": texts(land_uses),
            "polygon": ring,
            "own_area": own_area,
            "from_year": whole("from_year", from_year) or 0,
            "max_raise_m": float(max_raise_m),
            "single_year": single_year,
        }
        found, _ = self._command("solve", changes, request)
        return Solution(**found | {name: tuple(found[name]) for name in ("years", "baseline_years")}, column=column)

    def rank(
        self,
        rises_m: float | Iterable[float] = (),
        *,
        depths_m: float | Iterable[float] = (),
        drains: Names = (),
        target: str | None = None,
        costs: pd.DataFrame | FilePath | None = None,
        year: int | None = None,
        from_year: int | None = None,
        land_uses: Names = (),
        by: Literal["region", "level-area"] | None = None,
        single_year: bool = False,
        changes: Settings | None = None,
        out: FilePath | None = None,
        language: Language = "en",
        force: bool = False,
    ) -> Ranking:
        """Ranks the regions by what each rise, ditch depth or kind of drains saves, and plans for a `target`."""
        inputs = Inputs()
        request = {
            "rises_m": [float(rise_m) for rise_m in listed(rises_m)],
            "depths_m": [float(depth_m) for depth_m in listed(depths_m)],
            "drains": [one_of("drains", kind, "passive", "pressure") for kind in texts(drains)],
            "target": target_text(target) or None,
            "costs": "" if costs is None else inputs.plain(costs, "costs"),
            "year": whole("year", year) or 0,
            "from_year": whole("from_year", from_year) or 0,
            "land_uses": texts(land_uses),
            "by": one_of("by", by, None, "region", "level-area"),
            "single_year": single_year,
            "language": language_code(language),
        }
        folder, files = self._into_folder("rank", changes, request, out, force)
        if out is not None:
            _warn_of_inputs_in_memory(folder.path / "plan.toml", files)
        return Ranking(folder, files)

    def study(
        self,
        options: Options,
        *,
        years: int | Iterable[int] = (),
        drought: int | None = None,
        members: int | None = None,
        changes: Settings | None = None,
        out: FilePath | None = None,
        language: Language = "en",
        force: bool = False,
    ) -> Study:
        """Weighs options against the scenario. Each is a layer, in a list or in a dict by its title.

        `drought` also runs each of `years` with that year's weather, and `members` adds the standard band.
        """
        with at_work():
            inputs = Inputs(lambda: self._grid_of(self._changed(changes)[0]))
            request = {
                "options": option_texts(options, inputs),
                "changes": inputs.plain(changes or {}),
                "years": [whole("years", year) for year in listed(years)],
                "drought": whole("drought", drought),
                "members": whole("members", members, 0, 10**9),
                "language": language_code(language),
            }
        return Study(self._into_folder("study", None, request, out, force)[0])

    def ensemble(
        self, changes: Settings | None = None, *, out: FilePath | None = None, resume: bool = False, force: bool = False
    ) -> Ensemble:
        """Runs the draws and sweeps of `[ensemble]`, such as the standard band of {"ensemble.standard": True}.

        After Ctrl-C the finished members are in `out`, and `resume` goes on from them.
        """
        if resume and out is None:
            raise InputError("resume goes on from a folder. Give it as out.")
        return Ensemble(self._into_folder("ensemble", changes, {"resume": resume}, out, force)[0])

    def calibrate(
        self,
        observations: pd.DataFrame | FilePath | Sequence[FilePath],
        fit: Sequence[str] = (),
        *,
        out: FilePath | None = None,
        years: tuple[int, int] | None = None,
        sinking: Literal["positive", "negative"] | None = None,
        relative: bool = False,
        soft_loss: float = 0,
        max_runs: int = 400,
        force: bool = False,
        quantity: str | Sequence[str] = (),
        field: str = "",
        changes: Settings | None = None,
    ) -> Calibration:
        """Fits these keys to the observations, or without any only scores the scenario."""
        inputs, scratch = Inputs(), Scratch()
        folder = Path(out or scratch.path / "out")
        request = {
            "observations": inputs.plain(listed(observations), "observations"),
            "fit": texts(fit),
            "years": list(years or ()),
            "sinking": one_of("sinking", sinking, None, "positive", "negative"),
            "quantity": texts(quantity),
            "field": field,
            "relative": relative,
            "soft_loss": soft_loss,
            "max_runs": max_runs,
            "out": folder,
            "force": force,
        }
        _, files = self._command("calibrate", changes, request)
        if out is not None:
            _warn_of_inputs_in_memory(folder / "fitted.toml", files)
        return Calibration(folder)

    def prepare(self, out: FilePath, *, force: bool = False) -> Path:
        """Reads the inputs once into a store, STORE.h5, which a scenario names as subsurface.geotop."""
        self._command("prepare", None, {"out": out, "force": force})
        return Path(out)

    def serve(
        self,
        changes: Settings | None = None,
        *,
        port: int = 0,
        host: str = "127.0.0.1",
        allow_hosts: Names = (),
        tiles: str = "pdok",
        language: Language = "en",
    ) -> Page:
        """Serves the what-if page in the background, by default on a free port. The model stays free for other use."""
        request = {
            "port": whole("port", port, 0, 65535) or 0,
            "host": host,
            "allow_hosts": texts(allow_hosts),
            "tiles": tiles,
            "language": language_code(language),
        }
        with watched(self.progress) as watch:
            scenario, files = self._changed(changes)
            return Page(OpenPage(self._session, scenario, as_json(request, "serve"), watch), files)

    def _grid_of(self, scenario: Scenario) -> Grid:
        with watched(self.progress) as watch:
            return self._session.grid(scenario, watch)

    def _changed(self, changes: Settings | None) -> tuple[Scenario, list[SavedFile]]:
        if changes is not None and not hasattr(changes, "items"):
            raise InputError(f"changes is {changes!r}. Give a dict of keys; a file goes in layers or with_layers.")
        scenario, files = read_layers(
            [("scenario", changes or {})], lambda layers: self._scenario.changed(layers[0][1]), self._grid_of
        )
        self._last_files = files
        return scenario, self._files + files

    def _command(self, name: str, changes: Settings | None, request: Settings) -> tuple[Any, list[SavedFile]]:
        with watched(self.progress) as watch:
            scenario, files = self._changed(changes)
            return json.loads(self._session.command(name, scenario, as_json(request, name), watch)), files

    def _into_folder(
        self, name: str, changes: Settings | None, request: Settings, out: FilePath | None, force: bool
    ) -> tuple[Folder, list[SavedFile]]:
        scratch = Scratch()
        path = scratch.path / name if out is None else out
        _, files = self._command(name, changes, {**request, "out": path, "force": force})
        return Folder(path, scratch if out is None else None), files


def run(
    scenario: ScenarioSource,
    changes: Settings | None = None,
    *,
    layers: Layers = (),
    backend: str = "auto",
    threads: int = 0,
    progress: Progress = None,
) -> Result:
    """Runs a scenario once. See `Model`."""
    return Model(scenario, layers=layers, backend=backend, threads=threads, progress=progress).run(changes)
