"""Calling a numba kernel from the cache, without importing numba.

Importing and starting numba takes longer than most jobs compute. A kernel therefore takes a single
named tuple of arrays and integers, which is passed to it as a table of addresses and shapes.
"""

import ctypes
import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from crossreg.codegen.cache import load
from crossreg.errors import CrossregError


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
    recipe = json.dumps([module, layout])
    address = load(recipe, (module, __name__), lambda: _translate(recipe))
    function = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)(address)
    table = (ctypes.c_int64 * len(words))(*words)

    def call(_keep_alive: Any = work) -> int:
        return int(function(table))

    return call


def _translate(recipe: str) -> str:
    """Run numba in a process of its own, where the caller's numba settings do not apply."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    # The cache optimises the code, once and as a whole.
    environment |= {"NUMBA_OPT": "0", "PYTHONPATH": os.pathsep.join(_search_path())}
    command = [sys.executable, "-P", "-m", "crossreg.codegen.translate", recipe]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if result.returncode:
        raise CrossregError(f"numba could not compile a kernel:\n{result.stderr}")
    return result.stdout


def _search_path() -> list[str]:
    """Links are not followed: beside a linked package may be the libraries of another Python."""
    return [str(Path(__file__).absolute().parents[2]), *filter(None, sys.path)]
