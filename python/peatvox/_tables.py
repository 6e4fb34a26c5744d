"""The tables of results, in either of their notations."""

import io
import re
from pathlib import Path

import pandas as pd

from peatvox._core import InputError

_TEXTS = ["region", "land_use", "method", "option", "drains", "polder", "habitat", "column", "draw", "figure"]
_COUNTS = ["year", "member", "combination", "percentile", "synthetic", "in_plan", "mean_from", "mean_to"]
_COUNTS += ["start_year", "end_year"]


def parse_table(source: str | Path, texts: list[str], encoding: str = "utf-8-sig") -> pd.DataFrame:
    """The columns `texts` stay text, whatever they look like, and only a blank is NaN."""
    with io.StringIO(source) if isinstance(source, str) else source.open(encoding=encoding, newline="") as file:
        is_dutch = ";" in file.readline()
        file.seek(0)
        table = pd.read_csv(
            file,
            sep=";" if is_dutch else ",",
            decimal="," if is_dutch else ".",
            dtype=dict.fromkeys(texts, str),
            keep_default_na=False,
            na_values=[""],
        )
    for name in table.columns.intersection(texts):  # the files guard some names against spreadsheets
        table[name] = table[name].str.replace(r"^'(?=\s*[=+\-@])", "", regex=True)
    return table


def _check(table: pd.DataFrame) -> None:
    """Swept and drawn keys may hold anything. They stand between the number of a row's member and its year."""
    names = list(table.columns)
    if names[0] in ("member", "combination"):
        names = [names[0], *(names[names.index("year") :] if "year" in names else ())]
    for name in names:
        if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
            raise ValueError(f"its header has {name!r}")
        if name not in _TEXTS and len(table) and table[name].dtype.kind not in ("i" if name == "year" else "if"):
            raise ValueError(f"its column {name} has more than numbers")


def read_table(source: str | Path) -> pd.DataFrame:
    """From a file or its text. A blank name is empty text, and a blank amount is NaN."""
    try:
        try:
            table = parse_table(source, _TEXTS)
        except UnicodeDecodeError:
            table = parse_table(source, _TEXTS, "cp1252")  # as Excel saves it again
        _check(table)
    except ValueError as error:
        raise InputError(
            f"{source}: is not as peatvox wrote it: {str(error).strip()}. Run it again, or read it with pandas."
        ) from error
    table = table.fillna(dict.fromkeys(table.columns.intersection(_TEXTS), ""))
    amounts = [name for name in table.select_dtypes("integer") if name not in _COUNTS and "." not in str(name)]
    return table.astype(dict.fromkeys(amounts, float))
