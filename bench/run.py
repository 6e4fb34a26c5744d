"""Measures every speed target in one run, and prints the table of docs/performance.md. Takes about ten minutes."""

import argparse
import os
import tempfile
from pathlib import Path

import interactive
import national
import year_loop
from measure import Scorecard

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
parser.add_argument("--year-loop-only", action="store_true", help="leave out the national demo and the server")
arguments = parser.parse_args()

card = Scorecard()
with tempfile.TemporaryDirectory(prefix="peatvox-bench-") as scratch:
    baseline_s = year_loop.run(Path(scratch), arguments.threads, card)
    if not arguments.year_loop_only:
        national.run(Path(scratch) / "national", arguments.threads, baseline_s, card)
        interactive.run(Path(scratch) / "national", arguments.threads, card)
raise SystemExit(card.has_miss)
