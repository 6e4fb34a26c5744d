"""The open data of a place."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from peatvox._arguments import FilePath, Names, path_or_blank, texts, whole
from peatvox._calls import Progress, command
from peatvox._certificates import point_to_certificates
from peatvox._core import InputError
from peatvox._inputs import Inputs
from peatvox._shown import Shown

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, repr=False, eq=False)
class Place(Shown):
    """A folder of inputs. `Model` takes it as its scenario."""

    folder: Path
    scenario: Path | None
    """None if the soil or the groundwater was left out."""
    sources: pd.DataFrame
    """What sources.json says of each: its file, address, date, maker and licence."""

    def __fspath__(self) -> str:
        if self.scenario is None:
            raise InputError(f"{self.folder}: has no scenario. Fetch it with the soil and the groundwater.")
        return str(self.scenario)

    def _in_short(self) -> tuple[str, pd.DataFrame]:
        return str(self.scenario or self.folder), self.sources.filter(["source", "file", "maker", "licence"])


def _edges(bbox: Sequence[float]) -> list[float]:
    if len(bbox) != 4:
        raise InputError(f"bbox is {bbox!r}. Give west, south, east and north in RD metres.")
    return [float(edge) for edge in bbox]


def fetch(
    name: str = "",
    out: FilePath | None = None,
    *,
    bbox: Sequence[float] | None = None,
    area: "GeoDataFrame | FilePath | None" = None,
    only: Names = (),
    without: Names = (),
    geotop: bool = False,
    cache: FilePath | None = None,
    refresh: bool = False,
    services: FilePath | None = None,
    mirror: str = "",
    timeout_s: int | None = None,
    retries: int | None = None,
    force: bool = False,
    progress: Progress = None,
) -> Place:
    """Downloads the data of a place and writes its scenario, as `peatvox fetch place` does.

    Give the `name` of a municipality, village or province, a `bbox` in RD, or an `area` of polygons. A source that
    fails is a warning, and the same call later fetches only what is missing.
    """
    if out is None and not name.strip():
        raise InputError("name a place or a folder, as in fetch('Woerden') or fetch(bbox=..., out='polder').")
    inputs = Inputs()
    request = {
        "name": name.strip(),
        "out": path_or_blank(out),
        "bbox": None if bbox is None else _edges(bbox),
        "area": "" if area is None else inputs.plain(area, "area"),
        "only": texts(only),
        "without": texts(without),
        "geotop": geotop,
        "cache": path_or_blank(cache),
        "refresh": refresh,
        "services": path_or_blank(services),
        "mirror": mirror,
        "timeout_s": whole("timeout_s", timeout_s, 1, 3600),
        "retries": whole("retries", retries, 0, 100),
        "force": force,
    }
    point_to_certificates()
    folder, scenario = command("fetch", request, progress)
    sources = json.loads((Path(folder) / "sources.json").read_bytes())["sources"]
    return Place(Path(folder).absolute(), Path(scenario).absolute() if scenario else None, pd.DataFrame(sources))


def fetch_geotop(
    bbox: Sequence[float],
    out: FilePath,
    *,
    variables: Names | None = None,
    url: str | None = None,
    mirror: str = "",
    retries: int | None = None,
    force: bool = False,
    progress: Progress = None,
) -> Path:
    """Downloads GeoTOP alone, for a box in RD, into a netCDF file."""
    request = {
        "bbox": _edges(bbox),
        "out": out,
        "variables": None if variables is None else texts(variables),
        "url": url,
        "mirror": mirror,
        "retries": whole("retries", retries, 0, 100),
        "force": force,
    }
    point_to_certificates()
    command("fetch_geotop", request, progress)
    return Path(out)
