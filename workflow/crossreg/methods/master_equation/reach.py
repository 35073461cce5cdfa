"""Counts that no run can pass, because no reaction leads past them.

The rates are probed at each count of one species, with the others scattered within their own
bounds. So a reaction that fires only at a few special counts of another species can be missed.
"""

import numpy as np

from crossreg.model.network import Network

_PROBES = 32
# A bound that is further than this from the start is taken not to exist.
_FARTHEST = 4096


def count_bounds(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and the highest count of each species; the highest may be infinite."""
    bounds = np.array([network.initial_state] * 2)
    while True:
        before = bounds.copy()
        for species, side in np.ndindex(len(network.species), 2):
            bounds[side, species] = _first_barrier(network, bounds, species, side)
        if np.array_equal(bounds, before):
            return bounds[0], bounds[1]


def _first_barrier(network: Network, bounds: np.ndarray, species: int, side: int) -> float:
    """From the present bound outwards: downwards for the side 0, and upwards for the side 1."""
    direction, no_bound = (1, np.inf) if side else (-1, 0.0)
    steps, start = direction * network.stoichiometry[species], network.initial_state[species]
    if bounds[side, species] == no_bound or steps.max() <= 0:
        return float(bounds[side, species])
    others = _scattered(*bounds)
    # Steps from inside the present bound may lead past it too.
    inside = int(min(steps.max() - 1, bounds[1, species] - bounds[0, species], _FARTHEST))
    for further in (8, _FARTHEST):
        levels = bounds[side, species] + direction * np.arange(-inside, further)
        states = np.repeat(others[None], len(levels), axis=0)
        states[..., species] = levels.clip(min=0)[:, None]
        fires = (network.rates(states) > 0).any(axis=1)
        reached = np.maximum.accumulate(direction * levels + (fires * steps).max(axis=1).clip(0))
        for level in levels[inside:][(reached <= direction * levels)[inside:]][:1]:
            return max(0.0, float(level)) if abs(level - start) < _FARTHEST else no_bound
    return no_bound


def _scattered(lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
    """States within the bounds: at both ends, near the lower one and at every scale above it."""
    random = np.random.default_rng(0)
    widths = np.minimum(highest - lowest, 1e9)
    fractions = random.uniform(-0.1, 1.1, (_PROBES, len(lowest))).clip(0, 1)
    fractions[::2] = np.linspace(0, 1, len(fractions[::2]))[:, None]
    return lowest + np.rint((1 + widths) ** fractions - 1)
