"""Python's values as the commands take them."""

import json
import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, SupportsIndex

import numpy as np
import pandas as pd

from peatvox._core import InputError

Settings = Mapping[str, Any]
FilePath = str | os.PathLike[str]
ScenarioSource = FilePath | Settings
Names = str | Iterable[str]
Language = Literal["en", "nl"]


def _native(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"a {type(value).__name__} cannot stand here")


def as_json(values: Settings, place: str = "scenario") -> str:
    try:
        return json.dumps(values, allow_nan=False, default=_native)
    except (TypeError, ValueError) as error:
        raise InputError(f"{place}: {error}. Give numbers, text, paths, lists, dicts or maps.") from error


def listed(values: Any) -> list[Any]:
    """One value stands for a list of one."""
    is_one = isinstance(values, str | os.PathLike | Mapping | pd.DataFrame) or not isinstance(values, Iterable)
    return [values] if is_one else list(values)


def texts(values: Names) -> list[str]:
    return [str(value) for value in listed(values)]


def path_or_blank(path: FilePath | None) -> str:
    return "" if path is None else os.fspath(path)


def whole(name: str, value: SupportsIndex | None, lowest: int = 1, highest: int = 9999) -> int | None:
    """The default range is that of a year."""
    if value is not None and not (isinstance(value, SupportsIndex) and lowest <= operator.index(value) <= highest):
        raise InputError(f"{name} is {value!r}. Give a whole number from {lowest} to {highest}.")
    return None if value is None else operator.index(value)


def one_of(name: str, value: str | None, *choices: str | None) -> str:
    if value not in choices:
        raise InputError(f"{name} is {value!r}. Give {' or '.join(repr(choice) for choice in choices if choice)}.")
    return value or ""


def language_code(language: Language) -> str:
    return one_of("language", language, "en", "nl")


def target_text(target: object) -> str:
    """A bare number could mean a share, a percentage or tonnes."""
    if target is not None and not isinstance(target, str):
        raise InputError(f"target is {target!r}. Give text with its unit, such as '-30%' or '-1Mt'.")
    return target or ""
