"""Keeps a forked process, such as a worker of `multiprocessing`, from waiting for threads that it has not got."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from peatvox._core import release_threads

_calls_under_way: list[None] = []  # a list, as its appends and pops need no lock
_was_forked_at_work = False


def _note_fork() -> None:
    global _was_forked_at_work
    _was_forked_at_work |= bool(_calls_under_way)


os.register_at_fork(before=release_threads, after_in_child=_note_fork)


@contextmanager
def at_work() -> Iterator[None]:
    """Around all that takes a lock, as a fork would copy that lock without the thread that frees it."""
    if _was_forked_at_work:
        raise RuntimeError(
            "this process is a fork of one in which peatvox was running or serving a page. Start the workers before "
            "that, or with multiprocessing.get_context('spawn')."
        )
    _calls_under_way.append(None)
    try:
        yield
    finally:
        _calls_under_way.pop()
