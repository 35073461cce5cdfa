"""The places where a run may linger without ending.

However seldom a run gets to such a place, its stay there can be most of the mean lifetime. So a
domain has to hold them all, and the solvers follow runs from each of them besides the start.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from crossreg.methods.analysis import BRIEF, portrait_of
from crossreg.methods.fixed_points import settling
from crossreg.methods.linear_algebra import spectrum_of
from crossreg.methods.lna import Linearisation
from crossreg.methods.master_equation.exits import Exits
from crossreg.methods.master_equation.reach import count_bounds
from crossreg.methods.master_equation.result import Unresolvable
from crossreg.model.network import Network
from crossreg.model.scale import MAX_COUNT

_MOST_PATTERNS = 32


class Attractor(NamedTuple):
    title: str
    state: np.ndarray  # on it
    lowest: np.ndarray
    highest: np.ndarray


def margin(counts: np.ndarray, deviations: float = 8) -> np.ndarray:
    """So many standard deviations of a Poisson count, and a little more for a small one."""
    return deviations * np.sqrt(counts) + 4


def find_attractors(network: Network, exits: Exits) -> list[Attractor]:
    """Those of the mean field, without the ones that runs cannot reach."""
    portrait = portrait_of(network, BRIEF)
    if not portrait.is_searched:
        logging.getLogger("crossreg").warning(
            "%s: the fixed points could not all be searched for. If a stable one was missed, the "
            "mean lifetime may be far longer than its stated error allows",
            network.name,
        )
    bounds = cache(partial(count_bounds, exits.halting(network)))

    def may_be_reached(state: np.ndarray) -> bool:
        if exits.beyond_a_threshold(np.rint(state)):
            return False
        if _is_near(network, state):
            return True
        lowest, highest = bounds()
        is_above, is_below = state > lowest - np.sqrt(lowest), state < highest + np.sqrt(highest)
        return bool(np.all((is_above | (lowest == 0)) & (is_below | (state < 0.5))))

    found = []
    for point in filter(_holds_runs, portrait.points):
        title = f"the stable point {network.format_state(np.rint(point.state))}"
        found.append(Attractor(title, point.state, point.state, point.state))
    for course in portrait.other_attractors:
        if course.kind == settling.OSCILLATION:
            title = f"the cycle through {network.format_state(np.rint(course.last))}"
            found.append(Attractor(title, course.last, course.lowest, course.highest))
    for course in portrait.courses:
        if course.kind == settling.GROWTH and may_be_reached(course.last):
            grows = np.isin(network.species, course.species)
            if not exits.beyond_a_threshold(np.where(grows, MAX_COUNT, np.rint(course.last))):
                found.append(_growing(network, exits, course))
    lasting = {a.title: a for a in found if np.all(a.lowest[exits.watched] >= 0.5)}
    return [attractor for attractor in lasting.values() if may_be_reached(attractor.state)]


def _growing(network: Network, exits: Exits, course: settling.Course) -> Attractor:
    """Where the other species settle while some, such as a count of deaths, keep growing."""
    grows, names = np.isin(network.species, course.species), " and ".join(course.species)
    if grows[exits.involved].all():
        raise Unresolvable(
            "the mean lifetime seems to be infinite: in the mean field, large enough counts of "
            f"{names} grow for ever, and a run that does so never ends"
        )
    state = np.where(grows, network.initial_state, np.rint(course.last))
    title = f"the state {network.format_state(state)}, from which only {names} will grow"
    return Attractor(title, state, state, state)


def _holds_runs(point: Linearisation) -> bool:
    """Stable among the species that are present. An absent one cannot invade if it is gone."""
    present = point.state > 0
    values = spectrum_of(point.network.jacobian(point.state)[np.ix_(present, present)])
    return not np.any(values.real > 1e-9 * np.abs(values).max(initial=0))


def _is_near(network: Network, state: np.ndarray) -> bool:
    return bool(_distances(network, network.initial_state, state) <= 1)


def _distances(network: Network, states: np.ndarray, centre: np.ndarray) -> np.ndarray:
    return (np.abs(states - centre) / neighbourhood(network, centre)).max(axis=-1)


def neighbourhood(network: Network, centre: np.ndarray) -> np.ndarray:
    """A state that is no further than this in any species stands for the centre."""
    return 1 + np.sqrt(centre) + np.abs(network.stoichiometry).max(axis=1)


def further_starts(
    network: Network, states: np.ndarray, attractors: list[Attractor], spacing: int = 1
) -> tuple[np.ndarray, list[Attractor]]:
    """Which of these states to follow runs from, and the attractors that have none near them.

    Besides the attractors, there is a start for each set of species that can be present. A single
    molecule, such as a gene that is switched on, can keep a run alive unseen by the mean field.
    """
    chosen, missed = [], []
    for attractor in attractors:
        distances = _distances(network, states, attractor.state)
        if distances.min() <= spacing:
            chosen.append(distances.argmin())
        else:
            missed.append(attractor)
    by_distance = np.argsort(np.abs(states - network.initial_state).sum(axis=1), kind="stable")
    patterns = np.packbits(states[by_distance] > 0, axis=1)
    firsts = np.sort(np.unique(patterns.view(f"V{patterns.shape[1]}"), return_index=True)[1])
    chosen += list(by_distance[firsts[1:_MOST_PATTERNS]])  # the first is the start's own
    return np.unique(np.array(chosen, np.int64)), missed


def out_of_reach(missed: list[Attractor]) -> Unresolvable:
    return Unresolvable(
        "the mean lifetime is unknown: runs can leave the states that were solved for, and it "
        f"cannot be ruled out that they go on to {missed[0].title}, and stay there for long"
    )


@contextmanager
def naming_distant(network: Network, attractors: list[Attractor]) -> Iterator[None]:
    """A refusal would be a riddle to someone who has only the start in mind."""
    try:
        yield
    except Unresolvable as refusal:
        distant = [a.title for a in attractors if not _is_near(network, a.state)]
        if distant and not any(title in str(refusal) for title in distant):
            refusal.args = (
                f"{refusal}. A run may get to {' or '.join(distant[:3])}, and stay there for long, "
                "so the solution has to reach that far",
            )
        raise
