"""Effector and regulatory T cells on antigen-presenting cells: arXiv:1104.5449, recomputed.

Start with `cross_regulation()`, which is the paper's model, or `load_model(file)`. Then `simulate`
it, find its `fixed_points` or its `phase_map`, or ask `first_passage` how long a clone lasts.
Amounts are numbers of cells. In the paper's model, the unit of time is an effector's mean life.

`dir(crossreg)` lists the public names. They load on first use, which keeps jobs quick to start.
"""

import importlib
import time
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
IMPORTED_AT = time.time()  # a file that is newer may differ from the code that is running

if TYPE_CHECKING:
    from crossreg.api import *  # noqa: F403
else:  # so that a type checker takes a misspelt name for one

    def __getattr__(name: str) -> Any:
        api = importlib.import_module("crossreg.api")
        if name == "__all__" or name in api.__all__:
            return getattr(api, name)
        raise AttributeError(f"module 'crossreg' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
