"""How results show themselves in a terminal and in a notebook."""

import html
from abc import ABC, abstractmethod

import pandas as pd

MOST_ROWS = 10


def readable(value: float) -> str:
    return f"{value:,.0f}".replace(",", " ") if abs(value) >= 100 else f"{value:.3g}"


def years_text(years: tuple[int, int]) -> str:
    return f"in {years[0]}" if years[0] == years[1] else f"per year from {years[0]} to {years[1]}"


def marked(heading: str, is_synthetic: bool) -> str:
    return heading + (" (synthetic data)" if is_synthetic else "")


def frame_html(attribute: str, content: str, more: str = "") -> str:
    style = "width: 100%; height: 700px; border: 1px solid #ccc; background: white"
    return f'<iframe {attribute}="{html.escape(content)}" {more} style="{style}"></iframe>'


class Shown(ABC):
    @abstractmethod
    def _in_short(self) -> tuple[str, pd.DataFrame]:
        """A heading and a table."""

    def _parts(self) -> tuple[str, pd.DataFrame]:
        heading, table = self._in_short()
        if len(table) > MOST_ROWS:
            heading += f"; the first {MOST_ROWS} of {len(table)} rows"
        return heading, table.head(MOST_ROWS).dropna(axis="columns", how="all")

    def __repr__(self) -> str:
        heading, table = self._parts()
        return f"{heading}\n{table.to_string(index=False, float_format=readable, na_rep='')}"

    def _repr_html_(self) -> str:
        heading, table = self._parts()
        return f"<p><b>{html.escape(heading)}</b></p>" + table.to_html(index=False, float_format=readable, na_rep="")
