"""Calling a numba kernel from the cache, without importing numba.

Importing and starting numba takes longer than most jobs compute. A kernel therefore takes a single
named tuple of arrays and integers, which is passed to it as a table of addresses and shapes.
"""

import ctypes
import importlib
from collections.abc import Callable
from typing import Any

import numpy as np

from crossreg.methods.native.cache import load

_SUPPORT = "crossreg.methods.native.numba_support"


def bind_kernel(module: str, work: Any) -> Callable[[], int]:
    """A call of `module.run(work)` that releases the GIL. The kernel changes `work` in place."""
    words: list[int] = []
    layout = []
    for key, value in work._asdict().items():
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise ValueError(f"kernel argument {key} is not contiguous")
            words += [value.ctypes.data, *value.shape]
            layout.append((key, value.dtype.name, value.ndim))
        else:
            words.append(value)
            layout.append((key, "int64", 0))
    address = load(
        repr((module, layout)),
        module,
        lambda: importlib.import_module(_SUPPORT).entry_ir(
            importlib.import_module(module).run, work
        ),
    )
    function = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)(address)
    table = (ctypes.c_int64 * len(words))(*words)

    def call(_keep_alive: Any = work) -> int:
        return int(function(table))

    return call
