import subprocess

import pytest
from support import PROGRAM, ROOT, Run, Study, peatvox


@pytest.fixture
def study(tmp_path):
    folder = tmp_path / "polder één"
    folder.mkdir()
    return Study(folder)


@pytest.fixture(scope="session")
def gpu_fault():
    done = subprocess.run(
        [PROGRAM, "check", ROOT / "tests/data/reference/wet.toml", "--backend", "cuda"], capture_output=True, text=True
    )
    return done.stderr.strip() if done.returncode else None


@pytest.fixture(params=["cpu", "thrust-host", "cuda"])
def backend(request, gpu_fault):
    if request.param == "cuda" and gpu_fault:
        pytest.skip("no GPU")
    return "--backend", request.param


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work") / "demo"
    return Run(folder, peatvox("demo", "--out", folder))
