"""All that the package offers."""

from peatvox._answers import Check, Solution
from peatvox._calibration import Calibration
from peatvox._comparison import Comparison, compare
from peatvox._core import InputError
from peatvox._core import version as __version__
from peatvox._ensemble import Ensemble
from peatvox._fetch import Place, fetch, fetch_geotop
from peatvox._model import Model, run
from peatvox._opening import demo, merge, open_results
from peatvox._page import Page
from peatvox._ranking import Ranking
from peatvox._report import Report, report
from peatvox._result import Result
from peatvox._study import Study
from peatvox._tools import habitat, wells
from peatvox._warnings import InputWarning

__all__ = [
    "Calibration",
    "Check",
    "Comparison",
    "Ensemble",
    "InputError",
    "InputWarning",
    "Model",
    "Page",
    "Place",
    "Ranking",
    "Report",
    "Result",
    "Solution",
    "Study",
    "__version__",
    "compare",
    "demo",
    "fetch",
    "fetch_geotop",
    "habitat",
    "merge",
    "open_results",
    "report",
    "run",
    "wells",
]
