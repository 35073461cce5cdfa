"""The memory that Python and the Runge–Kutta kernel share."""

from typing import NamedTuple

import numpy as np


class Work(NamedTuple):
    drift: int  # address of the generated function
    constants: np.ndarray  # [solution, constant]
    times: np.ndarray
    keep: np.ndarray  # [1]: the factor by which a state goes on from each of the times
    max_steps: int  # for one solution
    paths: np.ndarray  # [solution, time, species], filled on from the first time
    # Scratch.
    point: np.ndarray  # a time and a state
    slopes: np.ndarray  # [stage, species]
