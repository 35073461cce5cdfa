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
    if count < 2:
        return total if count else np.nan, np.nan
    mean = total / count
    return mean, float(np.sqrt(max(squares / count - mean**2, 0) / (count - 1)))


def censored_lifetime(
    runs: int, exits: int, total: float, squares: float
) -> tuple[float, float, float]:
    """The mean lifetime and its 95% interval, from the summed times of runs that may be censored.

    The estimate is the total time over the exits. With censored runs it takes the lifetime to be
    exponential, as a long one is. With no exit at all there is only a lower bound.
    """
    from scipy.special import gammaincinv

    if exits == runs:
        mean, error = mean_and_error(runs, total, squares)
        return mean, mean - Z95 * error, mean + Z95 * error
    low = total / gammaincinv(exits + 1, 0.975)
    if not exits:
        return np.nan, low, np.inf
    return total / exits, low, total / gammaincinv(exits, 0.025)
