"""The mean time until a loss or a threshold, by the solver that fits the network."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import compress

from crossreg.arguments import real, whole
from crossreg.errors import InputError
from crossreg.io.progress import Progress, reporter
from crossreg.methods.conservation import conservation_laws
from crossreg.methods.master_equation import cost, general
from crossreg.methods.master_equation.attractors import find_attractors, naming_distant
from crossreg.methods.master_equation.bystanders import without_bystanders
from crossreg.methods.master_equation.exits import Exits
from crossreg.methods.master_equation.lattice import Lattice
from crossreg.methods.master_equation.result import (
    INFINITE,
    Deferred,
    FirstPassage,
    TooLarge,
    Unresolvable,
    reporting_lack_of_memory,
)
from crossreg.methods.master_equation.search import solve_by_reduction
from crossreg.model.expression import names_in
from crossreg.model.network import Network, require_network


def first_passage(
    network: Network,
    until_extinct: Sequence[str],
    tolerance: float = 1e-6,
    max_states: int | None = None,
    *,
    progress: Progress = None,
) -> FirstPassage:
    """Solve for the exact mean time until a species is lost or a condition is met, with no runs.

    This solves the master equation, from the model's initial counts. It also works where the time
    is far too long to simulate.

    Parameters
    ----------
    network : the model, without events or time in its rates.
    until_extinct : every way in which a run can end. Each is a species, which ends a run by losing
        its last cell, or a condition such as "X >= 365". Of several at once, the first counts.
    tolerance : the largest error from leaving out seldom visited states; relative for the time.
    max_states : the most states to solve for. By default 1e8 for one or two independent species,
        and 500,000 for more.
    progress : True for a progress bar. A function is instead called with the fraction that is done.
        That starts anew if more states turn out to be needed.

    Returns
    -------
    A `FirstPassage`, with `mean_time` in the unit of the model's rates.

    Raises
    ------
    InputError
        If an argument cannot be used, or a condition is true at the start.
    Unresolvable
        If the time is infinite, or too many states are needed.

    Examples
    --------
    >>> model = crossreg.cross_regulation(a=100, q_e=0.01, q_r=0.005).with_initial(E=133, R=245)
    >>> round(crossreg.first_passage(model, ["E", "E >= 365"]).mean_time, 2)
    53.05
    """
    require_network(network)
    if network.depends_on_time or network.events:
        raise InputError(
            "the master equation cannot be solved for a model with events, or with rates that "
            "depend on time"
        )
    network.require_stochastic()
    exits = Exits.of(network, until_extinct)
    if not exits:
        raise InputError("until_extinct must name a species, or give a condition")
    for text in compress(exits.conditions, exits.met(network.initial_state)):
        if text in network.species:
            raise InputError(f"a species that is to be lost must be present at the start: {text}")
        start = network.format_state(network.initial_state)
        raise InputError(f"the condition {text} is true already at the start, {start}")
    max_states = None if max_states is None else whole(max_states, "max_states")
    if not 0 < (tolerance := real(tolerance, "the tolerance")) <= 1:
        raise InputError(f"the tolerance must be above 0 and at most 1, not {tolerance}")
    changes = network.stoichiometry[exits.involved]
    if not (changes != 0 if exits.thresholds else changes < 0).any():
        raise Unresolvable(INFINITE)

    part = without_bystanders(network, names_in(exits.conditions.values()))
    with reporter(progress, None) as report:
        if independent_species(part) == independent_species(network):
            return _solve(network, exits, tolerance, max_states, report)
        result = _solve(part, replace(exits, species=part.species), tolerance, max_states, report)
    # Only the distribution needs the bystanders.
    complete = Deferred(partial(_solve, network, exits, tolerance, max_states, None))
    return replace(
        result,
        limits=dict.fromkeys(network.species, math.inf) | result.limits,
        states=complete,
        quasi_stationary=complete,
        decay_rate=vars(result)["decay_rate"],
    )


@reporting_lack_of_memory()
def _solve(
    network: Network,
    exits: Exits,
    tolerance: float,
    max_states: int | None,
    progress: Callable[[float], object] | None,
) -> FirstPassage:
    rank = independent_species(network)
    most = max_states or (general.MOST_STATES if rank > 2 else cost.MOST_STATES)
    if result := general.solve_if_few_states(network, exits, rank, most):
        return result
    attractors = find_attractors(network, exits)
    in_a_box = partial(general.solve_in_a_box, network, exits, attractors, tolerance, most)
    with naming_distant(network, attractors):
        if rank > 2:
            return in_a_box(progress)
        try:
            lattice = Lattice.of(network, exits, rank, attractors)
            return solve_by_reduction(lattice, tolerance, most, progress)
        except TooLarge as refusal:
            # The general solver is slower, but it can fit its box to a user's limit.
            if max_states and refusal.states < 3 * max_states <= 12 * general.MOST_STATES:
                with suppress(TooLarge):
                    return in_a_box(progress)
            raise


def independent_species(network: Network) -> int:
    """How many there are once the conserved totals are removed."""
    return len(network.species) - len(conservation_laws(network.stoichiometry))
