"""The size and period of many oscillations at once."""

from typing import NamedTuple

import numpy as np

from crossreg.methods.ode.flow import flow, sample_flow
from crossreg.model.network import Network, Overrides

_SAMPLES = 2000


class Oscillations(NamedTuple):
    """By solution; NaN where it is on no cycle."""

    period: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    outcome: np.ndarray  # cycle, rest, unsettled (still changing) or stiff


def find_cycles(
    network: Network, starts: np.ndarray, species: str, settle: float, overrides: Overrides = None
) -> Oscillations:
    """Watch a species for a quarter of `settle`, after `settle`.

    A solution is on a cycle if it swings as widely in the second half of that time as in the first.
    """
    times = np.linspace(0, settle / 4, _SAMPLES + 1)
    settled = flow(network, starts, settle, overrides)
    values = sample_flow(network, settled, times, overrides)[..., network.species_index(species)]
    low, high = values.min(axis=1), values.max(axis=1)
    first, second = (np.ptp(half, axis=1) for half in np.array_split(values, 2, axis=1))
    period = np.array([mean_period(times, row) for row in values])
    resting = first <= 1e-3 * high + 1e-6
    steady = (np.abs(second - first) < 0.02 * first) & ~resting & np.isfinite(period)
    outcome = np.select([steady, resting, np.isnan(high)], ["cycle", "rest", "stiff"], "unsettled")
    period, low, high = np.where(steady, [period, low, high], np.nan)
    return Oscillations(period, low, high, outcome)


def upswings(values: np.ndarray, low: float, high: float) -> np.ndarray:
    """The index of the first value above `high` after each stay below `low`."""
    outside = np.flatnonzero((values < low) | (values > high))
    above = values[outside] > high
    return outside[1:][above[1:] & ~above[:-1]]


def mean_period(times: np.ndarray, values: np.ndarray) -> float:
    """The mean time between upswings; NaN without two of them.

    An upswing passes from the lowest third of the values to the highest, so noise counts for none.
    """
    low, high = np.quantile(values, [1 / 3, 2 / 3])
    after = upswings(values, low, high)
    if len(after) < 2:
        return np.nan
    overshoot = (values[after] - high) / (values[after] - values[after - 1])
    crossings = times[after] - overshoot * (times[after] - times[after - 1])
    return float((crossings[-1] - crossings[0]) / (len(after) - 1))
