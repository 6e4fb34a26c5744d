"""The what-if page, served from Python."""

import atexit
import html
import webbrowser
from collections.abc import Sequence
from contextlib import ExitStack

from peatvox._core import OpenPage
from peatvox._forks import at_work
from peatvox._inputs import SavedFile
from peatvox._shown import frame_html


class Page:
    """Answers in the background until it is closed, or Python ends. A notebook shows it, and `with` closes it."""

    def __init__(self, page: OpenPage, inputs: Sequence[SavedFile]) -> None:
        self.url: str = page.address
        self.closed = False
        self._inputs = inputs
        self._closing = ExitStack()
        self._closing.enter_context(at_work())
        self._closing.callback(page.close)
        atexit.register(self.close)

    def show(self) -> None:
        """Opens the page in a browser."""
        webbrowser.open(self.url)

    def close(self) -> None:
        """Stops what is being computed for the page, and frees its port."""
        self.closed = True
        self._closing.close()
        atexit.unregister(self.close)

    def __enter__(self) -> "Page":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"The what-if page at {self.url}{' is closed' if self.closed else ''}"

    def _repr_html_(self) -> str | None:
        link = f'<p><a href="{html.escape(self.url)}" target="_blank">{html.escape(repr(self))}</a></p>'
        return None if self.closed else link + frame_html("src", self.url)
