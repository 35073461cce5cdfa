"""The fixed points and other attractors of a network at one parameter point."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations, islice

import numpy as np

from crossreg.errors import SimulationError
from crossreg.methods.fixed_points import settling
from crossreg.methods.fixed_points.polish import without_rounding_traces
from crossreg.methods.fixed_points.search import (
    MAX_SPECIES,
    degenerate_faces,
    find_roots,
    require_autonomous,
)
from crossreg.methods.fixed_points.settling import Course, Settler, spread_starts
from crossreg.methods.lna import Linearisation
from crossreg.methods.stability import MARGINAL, STABLE, UNKNOWN, UNSTABLE
from crossreg.model.network import Network

_SPREAD_STARTS, _SPREAD_STARTS_IF_LARGE, _STARTS_BESIDE_POINTS = 12, 4, 6
# Evaluations of the rates for the solution from the initial state, and for each of the others.
_THOROUGH, BRIEF = (400_000, 40_000), (15_000, 2500)


@dataclass
class Portrait:
    network: Network
    points: list[Linearisation] = field(default_factory=list)
    # Where the initial state leads, and one course for each attractor that is no point.
    from_start: Course | None = None
    other_attractors: list[Course] = field(default_factory=list)
    courses: list[Course] = field(default_factory=list)  # all that were followed
    # Sets of species among which fixed points may form a line or surface.
    not_isolated: list[tuple[str, ...]] = field(default_factory=list)
    # Reasons to think that the points are not all.
    doubts: list[str] = field(default_factory=list)
    is_searched: bool = False  # or else it has only the points that solutions have led to

    def index_of(self, state: np.ndarray) -> int | None:
        nothing, state = 1e4 * self.network.trace, without_rounding_traces(self.network, state)
        same = (np.allclose(point.state, state, rtol=1e-4, atol=nothing) for point in self.points)
        return next((i for i, is_same in enumerate(same) if is_same), None)

    def add(self, state: np.ndarray) -> None:
        if self.index_of(state) is None:
            self.points.append(
                Linearisation(self.network, without_rounding_traces(self.network, state))
            )

    def add_line(self, state: np.ndarray) -> None:
        """Note that the state is one of a line or surface of fixed points."""
        present = tuple(key for key, n in zip(self.network.species, state, strict=True) if n)
        if present not in self.not_isolated:
            self.not_isolated.append(present)
        if (doubt := "a line or surface of fixed points is left out") not in self.doubts:
            self.doubts.append(doubt)


def checked_points(network: Network) -> list[Linearisation]:
    """The portrait's points, without the effort that only its cycles need."""
    return portrait_of(network, BRIEF).points


def searched_points(network: Network) -> list[Linearisation]:
    """Those that the search finds, without the slower check by integration."""
    return [Linearisation(network, state) for state in find_roots(network).states]


def portrait_of(network: Network, effort: tuple[int, int] = _THOROUGH) -> Portrait:
    """Its points are the isolated ones and the one that the start rests at."""
    require_autonomous(network)
    portrait, settler = Portrait(network), Settler(network)
    portrait.is_searched = _search(portrait)
    searched = len(portrait.points)

    portrait.from_start = settler.follow(network.initial_state, effort[0])
    if portrait.from_start.kind == settling.UNSETTLED and effort != _THOROUGH:
        portrait.from_start = settler.follow(network.initial_state, _THOROUGH[0])
    courses = portrait.courses = [portrait.from_start]
    courses += [settler.follow(start, effort[1]) for start in _starts(portrait)]
    _add_resting_states(portrait, courses)
    for course in sorted(courses, key=lambda course: course.period is None):
        if course.kind in (settling.OSCILLATION, settling.UNSETTLED):
            _add_if_isolated(portrait, settler.fixed_point_near(course.state))
        if course.kind not in (settling.REST, settling.UNSETTLED):
            _add_attractor(portrait, course)
    for pair in islice(combinations([p.state for p in portrait.points if p.stable], 2), 30):
        _add_if_isolated(portrait, settler.fixed_point_near(_watershed(network, *pair)))

    missed = [p for p in portrait.points[searched:] if p.stability in (STABLE, UNSTABLE)]
    if missed and portrait.is_searched:
        portrait.doubts.append(
            f"{len(missed)} of the points escaped the search, and others may have"
        )
    if unsettled := sum(_leads_nowhere(portrait, course) for course in courses):
        portrait.doubts.append(
            f"{unsettled} of {len(courses)} solutions could not be followed to an end"
        )
    stable = sum(bool(point.stable) for point in portrait.points)
    if portrait.is_searched and stable > 1 + sum(not point.stable for point in portrait.points):
        portrait.doubts.append("too few unstable points were found to part the stable ones")
    portrait.points.sort(key=lambda point: (np.count_nonzero(point.state), *point.state))
    return portrait


def shape_of(point: Linearisation) -> str | None:
    """Node, focus or saddle; centre or degenerate if marginal; None without eigenvalues."""
    values = point.eigenvalues
    if point.stability == UNKNOWN:
        return None
    if point.stability == MARGINAL:
        return "centre" if abs(values[0].imag) > 1e-6 * np.abs(values).max() else "degenerate"
    if np.any(values.real > 0) and np.any(values.real < 0):
        return "saddle"
    return "focus" if np.any(values.imag != 0) else "node"


def _search(portrait: Portrait) -> bool:
    network = portrait.network
    if len(network.species) > MAX_SPECIES:
        portrait.doubts.append(
            f"beyond {MAX_SPECIES} species there is no search, so these are only the points that "
            "solutions lead to"
        )
        return False
    portrait.not_isolated += degenerate_faces(network)
    try:
        points = searched_points(network)
    except SimulationError as error:
        portrait.doubts.append(str(error))
        return False
    # Rounding lets Newton's method stop anywhere on a line of fixed points.
    flat = Counter(tuple(point.state > 0) for point in points if not _is_isolated(point))
    for point in points:
        if flat[tuple(point.state > 0)] > 2 and not _is_isolated(point):
            portrait.add_line(point.state)
        else:
            portrait.points.append(point)
    return True


def _starts(portrait: Portrait) -> list[np.ndarray]:
    """Spread out, and beside unstable points, where a small cycle or basin is best found."""
    network, known = portrait.network, [point.state for point in portrait.points]
    count = _SPREAD_STARTS if len(network.species) <= MAX_SPECIES else _SPREAD_STARTS_IF_LARGE
    starts = list(spread_starts(network, known, count))
    unstable = [p.state for p in portrait.points[::-1] if p.stability == UNSTABLE and p.state.any()]
    for state, far in zip(unstable[:_STARTS_BESIDE_POINTS], starts.copy(), strict=False):
        fraction = 0.02 * np.min(state[state > 0] / np.maximum(state, far)[state > 0])
        starts.append(state + fraction * (far - state))
    return starts


def _add_resting_states(portrait: Portrait, courses: list[Course]) -> None:
    """Of a line or surface of them, only the start's is listed."""
    resting = [course.state for course in courses if course.kind == settling.REST]
    if courses[0].kind == settling.REST:
        portrait.add(courses[0].state)
    for state in resting:
        is_shared = sum(np.allclose(state, other, rtol=1e-4, atol=0) for other in resting) > 1
        if is_shared or _is_isolated(Linearisation(portrait.network, state)):
            portrait.add(state)
        elif portrait.index_of(state) is None:
            portrait.add_line(state)


def _leads_nowhere(portrait: Portrait, course: Course) -> bool:
    """Unsettled, and not just late in joining a cycle that is known."""
    cycles = [c for c in portrait.other_attractors if c.kind == settling.OSCILLATION]
    return course.kind == settling.UNSETTLED and not any(_as_wide(c, course, 0.3) for c in cycles)


def _is_isolated(point: Linearisation) -> bool:
    """Whether no eigenvalue may be 0."""
    sizes = np.abs(point.eigenvalues)
    is_regular = sizes.min(initial=np.inf) > 1e-9 * sizes.max(initial=0)
    return bool(point.stable or (is_regular and shape_of(point) != "degenerate"))


def _add_if_isolated(portrait: Portrait, point: Linearisation | None) -> None:
    if point and _is_isolated(point):
        portrait.add(point.state)


def _add_attractor(portrait: Portrait, course: Course) -> None:
    """One entry of each kind, or up to three oscillations of different widths."""
    attractors = portrait.other_attractors
    alike = [other for other in attractors if other.kind == course.kind]
    if course.kind != settling.OSCILLATION and alike:
        first = next(i for i, other in enumerate(attractors) if other is alike[0])
        attractors[first] = alike[0]._replace(
            species=tuple(dict.fromkeys(alike[0].species + course.species))
        )
    elif len(alike) < 3 and not any(
        _as_wide(c, course, 0.1 if course.period else 0.5) for c in alike
    ):
        attractors.append(course)


def _as_wide(cycle: Course, other: Course, tolerance: float) -> bool:
    """In the species that swings most."""
    i = np.argmax((cycle.highest - cycle.lowest) / (cycle.highest + 1e-6 * cycle.highest.max()))
    gaps = np.abs([cycle.highest[i] - other.highest[i], cycle.lowest[i] - other.lowest[i]])
    return bool(gaps.max() <= tolerance * (cycle.highest[i] - cycle.lowest[i]))


def _watershed(network: Network, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Where on the line between two stable points the flow along it turns round.

    A steep switch has its saddle there, in a strip too narrow for scattered starts to hit.
    """
    direction = (second - first) / np.where(first + second > 0, first + second, 1) ** 2
    low, high = first, second
    for _ in range(4):
        line = np.linspace(low, high, 33)
        onward = network.drift(line[1:-1]) @ direction > 0
        turn = int(np.argmax(np.append(onward, True)))
        low, high = line[turn], line[turn + 1]
    return (low + high) / 2
