"""Arguments of public functions, in the forms that users of NumPy and pandas give them.

Each function returns plain Python or NumPy values, or raises an InputError that says what to write.
"""

import math
import os
import reprlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from crossreg.errors import InputError


def refusal(label: str, wanted: str, value: Any) -> InputError:
    """The error for a value of the wrong kind. An object is named by its type, not printed."""
    if isinstance(value, np.ndarray) and value.size > 6:
        given = f"an array of shape {value.shape}"
    elif isinstance(value, str | int | float | complex | list | tuple | dict | range | None):
        given = reprlib.repr(value)
    elif isinstance(value, np.ndarray | np.generic):
        given = reprlib.repr(value.tolist())
    else:
        given = f"a {type(value).__name__}"
    return InputError(f"{label} must be {wanted}, not {given}")


def real(value: Any, label: str) -> float:
    """One number. A whole one stays an int."""
    number = (
        value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
    )
    if not isinstance(number, str | bytes) and not hasattr(number, "__len__"):
        with suppress(TypeError, ValueError, OverflowError):
            converted = float(number)
            return number if isinstance(number, int) else converted
    raise refusal(label, "one number", value)


def whole(value: Any, label: str, least: int = 0) -> int:
    """Also written as 1e3."""
    with suppress(InputError):
        if least <= (number := real(value, label)) < math.inf and number == int(number):
            return int(number)
    raise refusal(label, f"a whole number of at least {least}", value)


def reals(values: Any, label: str) -> np.ndarray:
    """A copy as doubles, of any shape, all finite."""
    with suppress(TypeError, ValueError):
        is_lazy = isinstance(values, Iterable) and not hasattr(values, "__len__")
        given = np.asarray(list(values) if is_lazy else values)
        if given.dtype.kind not in "cmM" and np.isfinite(array := given.astype(np.float64)).all():
            return array
    raise refusal(label, "finite numbers", values)


def rising_times(values: Any, label: str, t_end: float = math.inf) -> np.ndarray:
    """From 0 to `t_end`. The last ones may pass it by a rounding error, as np.arange's do."""
    times = reals(values, label)
    if times.ndim != 1:
        raise refusal(label, "a list of times, such as np.linspace(0, 10, 101)", values)
    if np.any(np.diff(times, prepend=0) < 0):
        raise InputError(f"{label} must be in rising order, from 0 on")
    rounding = 1e-6 if getattr(values, "dtype", None) == np.float32 else 1e-9
    if times.size and times[-1] > t_end * (1 + rounding):
        raise InputError(f"{label} must end by t_end = {t_end}, but go on to {times[-1]}")
    return times


def file_path(value: Any, label: str) -> Path:
    if not isinstance(value, str | os.PathLike) or not (text := os.fsdecode(value)):
        raise refusal(label, "the path of a file", value)
    # Unlike Path.expanduser, this leaves a name such as "~draft.xml" alone.
    return Path(os.path.expanduser(text))  # noqa: PTH111
