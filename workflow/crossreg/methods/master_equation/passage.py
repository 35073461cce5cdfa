"""The mean time until a species is lost, by the solver that suits the network."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from crossreg.errors import InputError
from crossreg.methods.conservation import conservation_laws
from crossreg.methods.master_equation import cost, sparse
from crossreg.methods.master_equation.lattice import Lattice
from crossreg.methods.master_equation.result import INFINITE, FirstPassage, TooLarge, Unresolvable
from crossreg.methods.master_equation.search import solve_by_reduction
from crossreg.model.network import Network


def first_passage(
    network: Network,
    until_extinct: Sequence[str],
    tolerance: float = 1e-6,
    max_states: int | None = None,
    *,
    progress: Callable[[float], object] | None = None,
) -> FirstPassage:
    """From the initial state until one of the species `until_extinct` has no cells.

    `max_states` defaults to 1e8 for one or two free counts, and to 500,000 for more. `progress` is
    called with the share that is done of a long solution; it starts anew if the domain must grow.
    """
    if network.depends_on_time or network.events:
        raise InputError("the master equation needs a model without events or time in its rates")
    network.require_stochastic()
    watched = [network.species_index(species) for species in dict.fromkeys(until_extinct)]
    if not watched:
        raise InputError("until_extinct must name a species")
    if absent := [network.species[i] for i in watched if not network.initial_state[i]]:
        raise InputError(f"a species that is to be lost must be present at the start: {absent[0]}")
    if not 0 < tolerance <= 1:
        raise InputError(f"the tolerance must be above 0 and at most 1, not {tolerance}")
    if not (network.stoichiometry[watched] < 0).any():
        raise Unresolvable(INFINITE)
    if (free := free_counts(network)) > 2:
        return sparse.solve_by_lu(network, watched, tolerance, max_states or sparse.MOST_STATES)
    try:
        lattice = Lattice.of(network, watched, free)
        return solve_by_reduction(lattice, tolerance, max_states or cost.MOST_STATES, progress)
    except TooLarge as refusal:
        # Walls that block a jump need less room than walls that end the run.
        if max_states and refusal.states < 3 * max_states <= 12 * sparse.MOST_STATES:
            with suppress(Unresolvable):
                return sparse.solve_by_lu(network, watched, tolerance, max_states)
        raise


def free_counts(network: Network) -> int:
    return len(network.species) - len(conservation_laws(network.stoichiometry))
