"""Effector and regulatory T cells on antigen-presenting cells: arXiv:1104.5449, recomputed.

The names below are the public API. They load on first use, which keeps jobs quick to start.
"""

import importlib
import time
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
IMPORTED_AT = time.time()  # a file that is newer may differ from the code that is running

if TYPE_CHECKING:
    from crossreg.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    api = importlib.import_module("crossreg.api")
    if name == "__all__" or name in api.__all__:
        return getattr(api, name)
    raise AttributeError(f"module 'crossreg' has no attribute '{name}'")
