"""Programs that were written against the package of an earlier release."""

import json
import subprocess
import sys

from pytest import approx
from support import ROOT

PROGRAMS = ROOT / "tests/data/python_4bdeb56"


def test_its_whole_interface_gives_what_it_gave(tmp_path, with_package):
    printed = subprocess.check_output([sys.executable, PROGRAMS / "whole_interface.py"], cwd=tmp_path, env=with_package)
    now, then = json.loads(printed), json.loads((PROGRAMS / "whole_interface.json").read_text())
    assert {name: now["lists"][name][: len(own)] for name, own in then["lists"].items()} == then["lists"]
    assert not [(name, lost) for name, own in then["sets"].items() if (lost := set(own) - set(now["sets"][name]))]
    assert now["figures"] == {name: approx(own, rel=1e-4) for name, own in then["figures"].items()}


def test_its_example_runs(demo, tmp_path, with_package):
    words = [sys.executable, PROGRAMS / "two_droughts.py", demo.folder / "scenario.toml", tmp_path / "plot.png"]
    subprocess.run(words, check=True, env=with_package)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
