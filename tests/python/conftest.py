import os

import peatvox
import pytest
from support import ROOT


@pytest.fixture
def district(demo):
    return demo.folder / "scenario.toml"


@pytest.fixture
def in_ditch_mode(district):
    return peatvox.Model(district, layers={"groundwater.mode": "ditch", "end_year": 2030})


@pytest.fixture
def with_package():
    """The environment in which another process finds the package that is being tested."""
    is_built_here = peatvox.__file__.startswith(str(ROOT / "build/python"))
    return os.environ | {"MPLBACKEND": "agg"} | ({"PYTHONPATH": str(ROOT / "build/python")} if is_built_here else {})
