"""When a clone counts as responding: once it has half of the effectors that it would reach alone.

That comes long before its last regulator dies, and it also serves where regulators never die out.
"""

from typing import Any

import numpy as np

from crossreg.methods.gillespie.ensemble import simulate
from crossreg.model.network import Network, Overrides

_COUNTS = np.geomspace(1e-3, 1e12, 31)


def effectors_alone(network: Network, overrides: Overrides = None) -> np.ndarray:
    """E* without regulators and without new cells from outside; NaN if effectors cannot last."""
    e, r = network.species_index("E"), network.species_index("R")
    shape = np.broadcast_shapes(*map(np.shape, (overrides or {}).values()))
    states = np.broadcast_to(network.initial_state, (*shape, len(network.species))).copy()
    states[..., r] = 0

    def growth(counts: Any) -> np.ndarray:
        states[..., e] = counts
        return np.asarray(network.rates(states, overrides) @ network.stoichiometry[e])

    influx, low = growth(0), np.full(shape, np.nan)
    for count in _COUNTS:
        low = np.where(growth(count) > influx, count, low)
    low = np.where(low < _COUNTS[-1], low, np.nan)
    high = low * _COUNTS[1] / _COUNTS[0]
    for _ in range(50):
        middle = (low + high) / 2
        grows = growth(middle) > influx
        low, high = np.where(grows, middle, low), np.where(grows, high, middle)
    return low


def response_level(network: Network, overrides: Overrides = None) -> np.ndarray:
    """The fewest effectors of a responding clone."""
    # Rounding must not lift a whole number to the next.
    return np.asarray(np.ceil(effectors_alone(network, overrides) / 2 * (1 - 1e-10)))


def response_times(network: Network, runs: range, **options: Any) -> np.ndarray:
    """For each run, when it starts to respond; NaN if it does not.

    A clone that starts at the level of a response, or has no such level, cannot start one.
    """
    level = float(response_level(network))
    if not network.initial["E"] < level:
        return np.full(len(runs), np.nan)
    condition = f"E >= {level:.0f}"
    result = simulate(network, runs=runs, stop_on_extinction=("E",), stop_when=condition, **options)
    return np.where(result.final[:, network.species_index("E")] >= level, result.end_time, np.nan)
