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
