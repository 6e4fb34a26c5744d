"""Peat oxidation, subsidence and greenhouse gases from GeoTOP voxels."""

from peatvox._calibration import Calibration
from peatvox._core import InputError
from peatvox._core import version as __version__
from peatvox._model import InputWarning, Model, run
from peatvox._result import Result

__all__ = ["Calibration", "InputError", "InputWarning", "Model", "Result", "__version__", "run"]
