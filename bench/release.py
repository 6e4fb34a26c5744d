"""Builds an earlier release in a scratch folder, to measure against."""

import subprocess
from pathlib import Path

COMMIT = "52d8f63"  # release 1.0
BEFORE_REPLAYS = "4bdeb56"
ROOT = Path(__file__).parent.parent


def build(folder: Path, commit: str = COMMIT) -> Path:
    """Returns its program. Only the CPU is compared, so it is built without CUDA."""
    folder.mkdir(parents=True)
    sources = subprocess.check_output(["git", "-C", ROOT, "archive", commit])
    subprocess.run(["tar", "-x", "-C", folder], input=sources, check=True)
    for words in (["scripts/setup.sh"], ["scripts/build.sh", "build", "peatvox", "-DPEATVOX_CUDA=OFF"]):
        subprocess.run([folder / words[0], *words[1:]], stdout=subprocess.DEVNULL, check=True)
    return folder / "build/peatvox"
