"""Uncertainties of simulated estimates."""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

Z95 = NormalDist().inv_cdf(0.975)


def wilson(successes: ArrayLike, trials: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Wilson's 95% score interval of a probability. SciPy's costs a job a second of imports."""
    k, n = np.asarray(successes, dtype=np.float64), np.asarray(trials, dtype=np.float64)
    centre = (k + Z95**2 / 2) / (n + Z95**2)
    half = Z95 * np.sqrt(k * (n - k) / n + Z95**2 / 4) / (n + Z95**2)
    return np.where(k == 0, 0.0, centre - half), np.where(k == n, 1.0, centre + half)


def mean_and_error(count: float, total: float, squares: float) -> tuple[float, float]:
    """A mean and its standard error, from the sums of 1, x and x²."""
    mean = total / count
    if count < 2:
        return mean, float("nan")
    return mean, float(np.sqrt(max(squares / count - mean**2, 0) / (count - 1)))
