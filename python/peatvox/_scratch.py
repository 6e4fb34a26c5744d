"""Temporary folders that go when nothing refers to them any more."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked worker shares it
        shutil.rmtree(path, ignore_errors=True)


class Scratch:
    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="peatvox-"))
        weakref.finalize(self, _remove, self.path, os.getpid())

    def __reduce__(self) -> tuple[type["Scratch"], tuple[()]]:
        return Scratch, ()  # two copies would remove each other's files
