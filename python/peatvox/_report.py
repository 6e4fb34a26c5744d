"""The HTML report."""

from dataclasses import dataclass, field
from pathlib import Path

from peatvox._arguments import FilePath, Language, language_code, target_text, whole
from peatvox._calls import Progress, command
from peatvox._opening import folder_of
from peatvox._results import Results
from peatvox._scratch import Scratch
from peatvox._shown import frame_html


@dataclass(frozen=True)
class Report:
    """One page that needs no network. A notebook shows it."""

    html: str = field(repr=False)
    path: Path | None

    def _repr_html_(self) -> str:
        return frame_html("srcdoc", self.html, "sandbox")


def report(
    first: Results | FilePath,
    *others: Results | FilePath,
    out: FilePath | None = None,
    year: int | None = None,
    target: str | None = None,
    language: Language = "en",
    single_year: bool = False,
    force: bool = False,
    progress: Progress = None,
) -> Report:
    """Reports on runs and ensembles, with the first as the baseline, or on one study or ranking.

    Runs go by their `title` where those differ. Only with `out` is the page kept as a file.
    """
    scratch = Scratch()
    path = scratch.path / "report.html" if out is None else Path(out)
    request = {
        "year": whole("year", year) or 0,
        "target": target_text(target),
        "language": language_code(language),
        "single_year": single_year,
        "force": force,
        "out": path,
        "folders": [folder_of(own, scratch.path / f"run {at}") for at, own in enumerate((first, *others), start=1)],
    }
    command("report", request, progress)
    return Report(path.read_text(encoding="utf-8", errors="replace"), None if out is None else path)
