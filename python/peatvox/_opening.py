"""Results that are in a folder."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from peatvox._arguments import FilePath, Language, language_code, listed, one_of
from peatvox._calibration import Calibration
from peatvox._calls import Progress, command
from peatvox._core import InputError
from peatvox._ensemble import Ensemble
from peatvox._ranking import Ranking
from peatvox._result import Result
from peatvox._results import Results
from peatvox._sources import Folder
from peatvox._study import Study


def _is_calibration(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / "run.json").read_bytes())["kind"] == "calibrate")
    except (OSError, ValueError, LookupError, TypeError):
        return False  # the library says what is wrong with it


def open_results(folder: FilePath) -> Result | Ensemble | Study | Ranking | Calibration:
    """Opens what any command wrote to a folder, with this release or an earlier one."""
    if _is_calibration(Path(folder)):
        return Calibration(Path(folder))
    source = Folder(folder)
    kind = source.record().get("kind", "run")
    if kind == "rank":
        return Ranking(source)
    if kind == "study":
        return Study(source)
    return Ensemble(source) if kind == "ensemble" else Result(source)


def folder_of(results: Results | FilePath, spare: Path) -> Path:
    """Where the commands can read them, which is `spare` if they are not in a folder of the user's."""
    if isinstance(results, str | os.PathLike):
        return Path(results)
    if not isinstance(results, Results):
        raise InputError(f"a {type(results).__name__} cannot stand here. Give results, or the folder that has them.")
    return results._on_disk(spare)


def merge(
    folders: FilePath | Iterable[FilePath],
    out: FilePath | None = None,
    *,
    force: bool = False,
    progress: Progress = None,
) -> Result | Ensemble:
    """Joins the shards of a run or an ensemble, by default into the first folder."""
    paths = listed(folders)
    if not paths:
        raise InputError("there is nothing to merge. Name the folders of the shards.")
    command("merge", {"folders": paths, "out": out or paths[0], "force": force}, progress)
    source = Folder(out or paths[0])
    return Ensemble(source) if source.record()["kind"] == "ensemble" else Result(source)


def demo(
    out: FilePath = "demo",
    *,
    size: Literal["district", "national"] = "district",
    language: Language = "en",
    force: bool = False,
    progress: Progress = None,
) -> Result:
    """Writes a synthetic peat district to `out`, with its scenario.toml, and runs it."""
    size_name = one_of("size", size, "district", "national")
    command("demo", {"out": out, "size": size_name, "language": language_code(language), "force": force}, progress)
    return Result(Folder(out))
