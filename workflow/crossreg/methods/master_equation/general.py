"""First passage for any number of species, on the states that runs can reach within a box."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from crossreg.errors import SimulationError
from crossreg.methods.master_equation.attractors import Attractor, further_starts, margin
from crossreg.methods.master_equation.chain import Chain, explore
from crossreg.methods.master_equation.cost import Needs, require_affordable, require_memory
from crossreg.methods.master_equation.elimination import Elimination
from crossreg.methods.master_equation.exits import Exits
from crossreg.methods.master_equation.outcome import Outcome
from crossreg.methods.master_equation.result import (
    INFINITE,
    TOO_LONG,
    Deferred,
    Distribution,
    FirstPassage,
    TooLarge,
    Unresolvable,
    slowest_mode,
)
from crossreg.model.network import Network

MOST_STATES = 500_000
# Up to here, all states that can be reached are solved for, so that nothing is truncated.
_FEW_STATES, _FEW_ON_A_LATTICE = 20_000, 2000
_NO_WALLS = np.array([[0], [np.inf]])

Progress = Callable[[float], object] | None


def solve_if_few_states(
    network: Network, exits: Exits, rank: int, max_states: int
) -> FirstPassage | None:
    chain, few = None, _FEW_STATES if rank > 2 else _FEW_ON_A_LATTICE
    # A bad rate may be at a state that no box would need to hold.
    with suppress(SimulationError):
        chain = explore(network, exits, _NO_WALLS, min(max_states, few))
    if chain is None:
        return None
    return _result(network, exits, chain, _solve(network, chain, [], max_states, None))


def solve_in_a_box(
    network: Network,
    exits: Exits,
    attractors: list[Attractor],
    tolerance: float,
    max_states: int,
    progress: Progress,
) -> FirstPassage:
    """The box has a margin around the start and the attractors, which widens where runs leave."""
    held = [network.initial_state, *(end for a in attractors for end in (a.lowest, a.highest))]
    core = np.array([np.min(held, axis=0), np.max(held, axis=0)])
    jumps = np.abs(network.stoichiometry).max(axis=1)

    def within(margins: np.ndarray) -> Chain | None:
        box = core + margins * [[-1], [1]]
        box[0, exits.watched] = 0
        return explore(network, exits, box, max_states)

    margins, step = margin(core, 3) - 2, np.sqrt(core) + jumps
    while True:
        # Before a box that is too large, the largest that fits gets its turn.
        chain, fraction = _largest(within, margins, step, max_states)
        margins = margins + fraction * step
        starts, missed = further_starts(network, chain.states, attractors)
        outcome = _solve(network, chain, starts.tolist(), max_states, progress)
        if outcome.suffices(tolerance) and not (missed and chain.leaks.nnz):
            return _result(network, exits, chain, outcome)
        if fraction < 1:
            raise _too_many_states(max_states)
        step = np.ceil(margins * _growth(outcome.errors, tolerance).reshape(margins.shape))


def _growth(errors: np.ndarray, tolerance: float) -> np.ndarray:
    """By what fraction to widen each margin. The logarithm of a leak falls about in proportion."""
    allowed = tolerance / (2 * max(1, int(np.count_nonzero(errors))))
    if not np.any(errors > allowed):
        # The way to an attractor or to an exit must lie outside the box.
        return np.ones_like(errors)
    shortfall = np.log(allowed) / np.log(errors.clip(1e-300, 0.5))
    return (errors > allowed) * (shortfall**0.9 - 0.95).clip(0.1, 1)


def _largest(
    within: Callable[[np.ndarray], Chain | None], margins: np.ndarray, step: np.ndarray, most: int
) -> tuple[Chain, float]:
    """The chain for the largest fraction of the step that fits, to within an eighth."""
    if chain := within(margins + step):
        return chain, 1
    if not (chain := within(margins + (fraction := 1 / 8) * step)):
        raise _too_many_states(most)
    for more in (1 / 2, 1 / 4, 1 / 8):
        if larger := within(margins + (fraction + more) * step):
            chain, fraction = larger, fraction + more
    return chain, fraction


def _too_many_states(max_states: int) -> TooLarge:
    return TooLarge(f"needs more states than it may use: max_states is {max_states}")


def _solve(
    network: Network, chain: Chain, further: list[int], max_states: int, progress: Progress
) -> Outcome:
    if chain.has_trap():
        raise Unresolvable(INFINITE)
    elimination = _elimination(network, chain, further)
    needs = Needs(len(chain.states), elimination.operations, elimination.megabytes())
    require_affordable(needs, max_states)
    if (outcome := elimination.solve(progress=progress)).has_overflowed:
        raise Unresolvable(TOO_LONG)
    return outcome


def _elimination(network: Network, chain: Chain, further: list[int]) -> Elimination:
    longest_jumps = np.abs(network.stoichiometry).max(axis=1).astype(np.int64)
    return Elimination(chain, longest_jumps, np.array([0, *further]))


def _result(network: Network, exits: Exits, chain: Chain, outcome: Outcome) -> FirstPassage:
    distribution = Deferred(partial(_distribution, network, chain))
    return outcome.result(
        exits,
        path_length=np.sum(1 + np.ptp(chain.states, axis=0)),
        limits=dict(zip(network.species, chain.states.max(axis=0).tolist(), strict=True)),
        states=distribution,
        quasi_stationary=distribution,
        decay_rate=distribution,
        state_count=len(chain.states),
    )


def _distribution(network: Network, chain: Chain) -> Distribution:
    elimination, count = _elimination(network, chain, []), len(chain.states)
    subject = f"the distribution over {count:.3g} states"
    require_memory(elimination.megabytes(keep_factors=True), subject)
    elimination.solve(keep_factors=True)
    from_start = elimination.occupation(np.arange(count) == 0)
    return Distribution.in_order(chain.states, *slowest_mode(elimination.occupation, from_start))
