"""Peat oxidation, subsidence and greenhouse gases from GeoTOP voxels."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from peatvox._public import *  # noqa: F403
else:
    # On first use, so that the command starts without waiting for pandas and xarray.
    def __getattr__(name: str) -> object:
        is_private = name.startswith("_") and name not in ("__all__", "__version__")
        public = None if is_private else importlib.import_module("peatvox._public")
        if public is None or name not in ("__all__", *public.__all__):
            raise AttributeError(f"module 'peatvox' has no attribute {name!r}")
        return getattr(public, name)

    def __dir__() -> list[str]:
        return __getattr__("__all__")
