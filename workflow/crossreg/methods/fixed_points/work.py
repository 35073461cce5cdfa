"""The memory that Python and the Newton kernel share."""

from typing import NamedTuple

import numpy as np


class Work(NamedTuple):
    # The generated function: every equation's residual, then its derivatives by log n.
    residuals: int
    constants: np.ndarray  # [row, cell, constant]
    present: np.ndarray  # the species that are not zero
    equations: np.ndarray  # as many of the equations
    has_slopes: int  # if not, the function gives the residuals alone
    starts: np.ndarray  # [start, present species]
    # Scratch.
    state: np.ndarray
    values: np.ndarray  # [1 + species, equation]
    shifted: np.ndarray  # [equation]
    system: np.ndarray
    # The results.
    roots: np.ndarray  # [row, cell, root, species]
    found: np.ndarray  # [row, cell]
