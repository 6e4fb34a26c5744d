"""The libraries that only some users need."""

import importlib
from typing import Any


def imported(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.split('.')[0]}. Install it with: pip install 'peatvox[{extra}]'"
        ) from error
