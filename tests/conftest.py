import shutil
import subprocess

import pandas as pd
import pyogrio.raw
import pytest
import shapely
from support import PROGRAM, ROOT, Run, Study, peatvox, real_file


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


@pytest.fixture
def serve():
    """Starts a server on a free port of loopback, and gives its address."""
    processes = []

    def start(*words):
        processes.append(
            subprocess.Popen([PROGRAM, *map(str, words), "--port", "0"], stdout=subprocess.PIPE, text=True)
        )
        return next(line.strip() for line in processes[-1].stdout if line.startswith("http://127.0.0.1:"))

    yield start
    for process in processes:
        was_alive = process.poll() is None
        process.terminate()
        process.communicate()
        assert was_alive


@pytest.fixture
def real_parcels(study):
    for name, own in {
        "soil/groene_hart_units.gpkg": "soil_map.gpkg",
        "soil/SoilProfiles.csv": "SoilProfiles.csv",
        "soil/SoilHorizons.csv": "SoilHorizons.csv",
        "parcels/groene_hart_somers.gpkg": "parcels.gpkg",
        "knmi/260_debilt.zip": "etmgeg_260.zip",
    }.items():
        shutil.copyfile(real_file(name), study.folder / own)
    _, _, shapes, (names, _) = pyogrio.raw.read(study.folder / "parcels.gpkg")
    return pd.Series(shapely.from_wkb(shapes), names)
