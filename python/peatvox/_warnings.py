"""Warnings, shown at the user's own line."""

import inspect
import warnings


class InputWarning(UserWarning):
    """What the command line prints as a warning."""


def warn(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("peatvox._", "contextlib", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
