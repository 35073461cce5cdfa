"""Uncertainties of simulated estimates."""

from collections.abc import Mapping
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


def lifetime_sums(times: np.ndarray, ended: np.ndarray, horizon: float) -> dict[str, float]:
    """What `censored_lifetime` needs of runs that `ended` at their `times` or met the horizon."""
    early, is_late = np.minimum(times, horizon / 2), times > horizon / 2
    return {
        "exits": ended.sum(),
        "time": times.sum(),
        "time_squared": np.sum(times**2),
        "early_time": early.sum(),
        "early_time_squared": np.sum(early**2),
        "late_runs": is_late.sum(),
        "late_exits": np.sum(is_late & ended),
    }


def censored_lifetime(
    runs: int, sums: Mapping[str, float], horizon: float
) -> tuple[float, float, float]:
    """The mean lifetime and its 95% interval.

    Up to half of the horizon it assumes nothing, since runs may need a while before any can leave.
    Those that last longer are taken to leave at a constant rate, which the second half gives. With
    no exit there, only a lower bound is known.
    """
    from scipy.special import gammaincinv

    if sums["exits"] == runs:
        mean, error = mean_and_error(runs, sums["time"], sums["time_squared"])
        return mean, mean - Z95 * error, mean + Z95 * error
    late, exits, exposure = sums["late_runs"], sums["late_exits"], sums["time"] - sums["early_time"]
    shortest = exposure / gammaincinv(exits + 1, 0.975)
    remaining = exposure / exits if exits else shortest
    # Each late run counts with the mean time that is left to it.
    total = sums["early_time"] + late * remaining
    squares = sums["early_time_squared"] + late * remaining * (horizon + remaining)
    mean, error = mean_and_error(runs, total, squares)
    low = mean - np.hypot(Z95 * error, late / runs * (remaining - shortest))
    if not exits:
        return np.nan, low, np.inf
    longest = exposure / gammaincinv(exits, 0.025)
    return mean, low, mean + np.hypot(Z95 * error, late / runs * (longest - remaining))
