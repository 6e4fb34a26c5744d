"""Many regions against release 1.0, and how time and memory grow with finer cells."""

from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely
from measure import Scorecard, best_of_three, record, settings, timed, write_demo

REGIONS = 20_000


def write_regions(path: Path) -> None:
    """Strips of 2 ha on the demo district."""
    row, column = np.divmod(np.arange(REGIONS), 100)
    west, south = 110_000 + 200 * column, 440_000 + 100 * row
    shapes = shapely.to_wkb(shapely.box(west, south, west + 200, south + 100))
    names = np.array([f"parcel {number}" for number in range(REGIONS)], dtype=object)
    pyogrio.raw.write(path, shapes, [names], ["name"], geometry_type="Polygon", crs="EPSG:28992")


def run(folder: Path, threads: int, release: Path, card: Scorecard) -> None:
    write_demo(folder)
    write_regions(folder / "parcels.gpkg")
    words = ("run", folder / "scenario.toml", "--threads", threads, "--backend", "cpu", *settings(end_year=2100))
    many = settings(regions__map="parcels.gpkg", land_use__large_polders="")
    own = timed(*words, *many, "--out", folder / "many")
    released = timed(*words, *many, "--out", folder / "released", program=release)
    card.add_speedup("20,000 regions over 76 years, all tables", own.seconds, released.seconds, 5)
    card.add("Its memory", f"{own.peak_mb:.0f} MB, against {released.peak_mb:.0f} MB", "1 GB", own.peak_mb <= 1000)

    coarse, fine = (
        best_of_three(*words, "--out", folder / "cells", *settings(subsurface__cell_m=side_m)) for side_m in (50, 25)
    )
    time_ratio, memory_ratio = fine.seconds / coarse.seconds, fine.peak_mb / coarse.peak_mb
    card.add(
        f"Four times the cells ({record(folder / 'cells')['cells']:,})",
        f"{time_ratio:.1f} times the time, {memory_ratio:.1f} times the memory",
        "4.5 times",
        max(time_ratio, memory_ratio) <= 4.5,
    )
