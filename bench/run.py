"""Measures every speed target in one run, and prints the table of docs/performance.md. Takes half an hour."""

import argparse
import os
import tempfile
from pathlib import Path

import device
import fitting
import interactive
import national
import regions
import release
import replays
import year_loop
from measure import Scorecard

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
parser.add_argument("--year-loop-only", action="store_true", help="leave out the national demo and the server")
parser.add_argument("--release", type=Path, help=f"a peatvox built from {release.COMMIT}; default: build one")
parser.add_argument("--before-replays", type=Path, help=f"likewise, from {release.BEFORE_REPLAYS}")
arguments = parser.parse_args()

card = Scorecard()
with tempfile.TemporaryDirectory(prefix="peatvox-bench-") as scratch:
    folder, threads = Path(scratch), arguments.threads
    released = arguments.release or release.build(folder / "release")
    baseline_s, release_s = year_loop.run(folder, threads, released, card)
    before_replays = arguments.before_replays or release.build(folder / "before", release.BEFORE_REPLAYS)
    replays.run(folder, threads, before_replays, card)
    device.run(folder, threads, release_s, card)
    if not arguments.year_loop_only:
        regions.run(folder / "regions", threads, released, card)
        fitting.run(folder / "regions", threads, card)
        national.run(folder / "national", threads, baseline_s, released, card)
        interactive.run(folder / "national", threads, released, card)
raise SystemExit(card.has_miss)
