"""The memory that Python and the Runge–Kutta kernel share."""

from typing import NamedTuple

import numpy as np


class Work(NamedTuple):
    drift: int  # address of the generated function
    constants: np.ndarray  # [solution, constant]
    span: np.ndarray  # the first and last time
    states: np.ndarray  # [solution, species], advanced in place
    # Scratch.
    point: np.ndarray  # a time and a state
    slopes: np.ndarray  # [stage, species]
