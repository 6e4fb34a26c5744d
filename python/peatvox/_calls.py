"""Calls into the library, with their progress, warnings and Ctrl-C."""

import json
import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from peatvox import _core
from peatvox._arguments import Settings, as_json
from peatvox._forks import at_work
from peatvox._warnings import warn

Progress = bool | Callable[[str, float], object] | None
_QUIET_S = 1


class _Bar:
    """Appears once a call has taken a while, and goes when it ends."""

    def __init__(self) -> None:
        self._due_s = time.monotonic() + _QUIET_S
        self._bar: Any = None

    def __call__(self, task: str, share_done: float) -> None:
        if time.monotonic() < self._due_s:
            return
        share_done = min(max(share_done, 0), 1)
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(total=1, initial=share_done, desc=task, leave=False, bar_format="{l_bar}{bar}| {elapsed}")
        self._bar.n = share_done
        self._bar.set_description_str(task)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _is_watched_by_someone() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def watched(progress: Progress) -> Iterator[_core.Watch]:
    """The warnings come when the work has ended, also if it failed."""
    bar = _Bar()
    has_bar = _is_watched_by_someone() if progress is None else progress
    watch = _core.Watch(progress if callable(progress) else bar if has_bar else None)
    try:
        with at_work(), closing(bar):
            yield watch
    finally:
        warnings, notes = json.loads(watch.heard())
        for note in notes:
            logging.getLogger("peatvox").info(note)
        for message in dict.fromkeys(warnings):
            warn(message)


def command(name: str, request: Settings, progress: Progress = None) -> Any:
    with watched(progress) as watch:
        return json.loads(_core.command(name, as_json(request, name), watch))
