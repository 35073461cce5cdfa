"""First passage for any number of species, by the sparse LU of the generator.

The states are a box of counts in which the watched species are present. A jump out of the box is
blocked. The expected number of blocked jumps bounds the probability that the truncation ever makes
a difference, and the box grows until that is small.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from crossreg.methods.fixed_points.search import find_roots
from crossreg.methods.master_equation.result import (
    INFINITE,
    FirstPassage,
    Unresolvable,
    cannot_fire,
    slowest_mode,
)
from crossreg.model.network import Network

MOST_STATES = 500_000
# Rounding acts like a leak of ε a jump, which swamps a lifetime of about 1/ε jumps.
_LARGEST_ROUNDING_ERROR = 1e-4


class _Chain(NamedTuple):
    states: np.ndarray
    start: int
    generator: Any  # minus the rate matrix between the states
    exits: np.ndarray  # [state, watched species]
    blocked: np.ndarray  # [state, species]


def solve_by_lu(
    network: Network, watched: list[int], tolerance: float, max_states: int = MOST_STATES
) -> FirstPassage:
    from scipy.sparse.linalg import splu

    limits = _first_guess(network, max_states)
    while True:
        if (size := math.prod(limits + 1.0)) > max_states:
            raise Unresolvable(f"needs {size:.3g} states or more, and max_states is {max_states}")
        chain = _build_chain(network, watched, limits)
        try:
            # The matrix is diagonally dominant, so no pivoting has to spoil the ordering.
            factors = splu(chain.generator, "MMD_AT_PLUS_A", diag_pivot_thresh=0)
        except RuntimeError:
            raise Unresolvable("the lifetime is too long to resolve in double precision") from None
        # The mean time spent in each state before the exit.
        occupation = factors.solve(1.0 * (np.arange(len(chain.states)) == chain.start), "T")
        probabilities, overflow = occupation @ chain.exits, occupation @ chain.blocked
        jumps = np.abs(occupation) @ chain.generator.diagonal()
        rounding = max(jumps * np.finfo(float).eps, abs(probabilities.sum() - 1))
        if not rounding <= _LARGEST_ROUNDING_ERROR:
            raise Unresolvable(
                f"the lifetime is too long to resolve in double precision: some {jumps:.0e} events"
            )
        if overflow.sum() <= tolerance:
            break
        del factors
        limits = _grown(limits, overflow / tolerance, max_states)

    distribution, decay_rate = slowest_mode(lambda x: factors.solve(x, "T"), occupation)
    names = [network.species[i] for i in watched]
    return FirstPassage(
        mean_time=float(occupation.sum()),
        exit_probability=dict(zip(names, probabilities.tolist(), strict=True)),
        truncation_error=float(overflow.sum()),
        rounding_error=float(rounding),
        limits=dict(zip(network.species, limits.tolist(), strict=True)),
        states=chain.states,
        quasi_stationary=distribution,
        decay_rate=decay_rate,
        state_count=len(chain.states),
    )


def _first_guess(network: Network, max_states: int) -> np.ndarray:
    """Room around the start, and around the fixed points too if the limit allows."""
    start = network.initial_state
    reach = np.vstack([find_roots(network).states, start]).max(axis=0)
    wide, narrow = (np.ceil(n + 8 * np.sqrt(n) + 4).astype(np.int64) for n in (reach, start))
    return wide if math.prod(wide + 1.0) <= max_states else narrow


def _grown(limits: np.ndarray, excess: np.ndarray, max_states: int) -> np.ndarray:
    """A larger box. Before one that is too large, the largest that fits gets its turn."""
    growth = np.where(excess > 1 / len(limits), np.where(excess > 1e3, 0.5, 0.2), 0)
    for share in (1, 0.7, 0.5, 0.3):
        larger = np.ceil(limits * (1 + share * growth)).astype(np.int64)
        if math.prod(larger + 1.0) <= max_states:
            break
    return larger


def _build_chain(network: Network, watched: list[int], limits: np.ndarray) -> _Chain:
    from scipy import sparse
    from scipy.sparse.csgraph import breadth_first_order, dijkstra

    shape = tuple(limits + 1)
    states = np.indices(shape).reshape(len(shape), -1).T
    rates = network.rates(states)
    rates[(states[:, watched] == 0).any(axis=1)] = 0
    exits, blocked = np.zeros((len(states), len(watched))), np.zeros(states.shape)
    invalid = ~((rates >= 0) & np.isfinite(rates))
    moves = sparse.csr_array((len(states), len(states)))
    for j, change in enumerate(network.stoichiometry.T.astype(np.int64)):
        rate, targets = np.where(invalid[:, j], 0, rates[:, j]), states + change
        invalid[:, j] |= (targets < 0).any(axis=1) & (rate > 0)
        lost = targets[:, watched] == 0
        leaves, outside = lost.any(axis=1), targets > limits
        exits[leaves, lost[leaves].argmax(axis=1)] += rate[leaves]
        blocked += rate[:, None] * (outside & ~leaves[:, None])
        source = np.flatnonzero((rate > 0) & ~leaves & ~outside.any(axis=1) & ~invalid[:, j])
        target = np.ravel_multi_index(tuple(targets[source].T), shape)
        moves += sparse.csr_array((rate[source], (source, target)), shape=moves.shape)

    start = np.ravel_multi_index(tuple(network.initial_state.astype(np.int64)), shape)
    reached = np.sort(breadth_first_order(moves, start, return_predecessors=False))
    for state, j in np.argwhere(invalid[reached])[:1]:
        raise cannot_fire(network, j, rates[reached[state], j], states[reached[state]])
    moves, exits = moves[reached][:, reached], exits[reached]
    doors = np.flatnonzero(exits.any(axis=1))
    if not len(doors) or np.isinf(dijkstra(moves.T, indices=doors, min_only=True)).any():
        raise Unresolvable(INFINITE)
    generator = sparse.diags_array(moves.sum(axis=1) + exits.sum(axis=1)) - moves
    position = int(np.searchsorted(reached, start))
    return _Chain(states[reached], position, generator.tocsc(), exits, blocked[reached])
