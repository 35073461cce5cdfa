"""Where the rate equations lead in the long run: a check on the search for fixed points."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from crossreg.methods.conservation import conservation_laws
from crossreg.methods.fixed_points.polish import Polisher
from crossreg.methods.linear_algebra import spectrum_of
from crossreg.methods.lna import Linearisation
from crossreg.methods.ode.equations import RateEquations
from crossreg.methods.ode.long_run import LongRun
from crossreg.methods.ode.oscillation import mean_period
from crossreg.methods.stability import STABLE, UNSTABLE
from crossreg.model.network import Network

REST, OSCILLATION, GROWTH, NEGATIVE, UNSETTLED = (
    "rest",
    "oscillation",
    "growth",
    "negative",
    "unsettled",
)
# Each stretch of time is this much longer than the last: 27 decades in all.
_STRETCHES, _LENGTHENING = 45, 4
_FEWEST_SWINGS = 12


class Course(NamedTuple):
    """What a solution did in its last stretch."""

    kind: str
    time: float
    state: np.ndarray  # the fixed point that it rests at, or else its mean
    lowest: np.ndarray
    highest: np.ndarray
    last: np.ndarray  # the state at `time`
    species: tuple[str, ...] = ()  # those that oscillate, grow or turn negative
    period: float | None = None  # if the swings are regular


class Settler:
    def __init__(self, network: Network) -> None:
        self.network, self.equations = network, RateEquations(network)
        self.polish, self.unit = Polisher(network), network.smallest_amount

    def follow(self, start: np.ndarray, evaluations: int) -> Course:
        """With about that many evaluations of the rates at most."""
        run = LongRun(self.equations, start, 2 * evaluations)
        speed = np.max(np.abs(self.equations(0, start)) / (start + self.unit))
        span = 1 / speed if 1e-9 < speed < 1e100 else 1.0
        time, path, peak, cost = 0.0, np.array([start, start]), start, 0
        course = self._course(UNSETTLED, time, path)
        for _ in range(_STRETCHES):
            before = run.left
            longer = run.advance(span, 4097 if cost > 2000 else 513 if cost > 300 else 33)
            if longer is None:
                huge = run.exploding
                return self._course(GROWTH, time, path, huge) if huge.any() else course
            time, path, cost = time + span, longer, before - run.left
            peak = np.maximum(peak, path.max(axis=0))
            course, is_final = self._judge(time, span, path, peak, course)
            if is_final or run.left < _LENGTHENING * cost:
                break
            span *= _LENGTHENING
        return course

    def fixed_point_near(self, state: np.ndarray, reach: Any = np.inf) -> Linearisation | None:
        """Rounding or a multiple root can leave a trace of a species that should be absent."""
        if point := self._without_traces(state, reach):
            return point
        root = self.polish(state, reach)
        return (
            None
            if root is None
            else self._without_traces(root, reach) or Linearisation(self.network, root)
        )

    def _without_traces(self, state: np.ndarray, reach: Any) -> Linearisation | None:
        traces = (state != 0) & (state < 1e-5 * self.unit)
        root = self.polish(np.where(traces, 0, state), reach) if traces.any() else None
        point = None if root is None else Linearisation(self.network, root)
        return point if point and point.stability != UNSTABLE else None

    def _judge(
        self, time: float, span: float, path: np.ndarray, peak: np.ndarray, previous: Course
    ) -> tuple[Course, bool]:
        """The course so far, and whether more time would not change it."""
        late, state = path[len(path) // 2 :], path[-1]
        if (negative := state < -1e-6 * (peak + self.unit)).any():
            return self._course(NEGATIVE, time, path, negative), True
        near = 1e-4 * (np.abs(state) + np.minimum(peak, self.unit)) + 1e-16 * self.unit
        is_still = np.all(np.ptp(late, axis=0) <= near)
        if is_still and (point := self.fixed_point_near(state, 3 * near)):
            # A solution lingers beside a saddle, and creeps along a line of fixed points.
            root = point.state
            if point.stability == UNSTABLE and self._would_come_back(
                root, (peak > 0) & (root == 0)
            ):
                return self._course(UNSETTLED, time, path), True
            stays = previous.kind == REST and np.allclose(previous.state, root, rtol=1e-7, atol=0)
            if point.stability == UNSTABLE:
                stays &= point.eigenvalues[0].real * span > 200
            is_final = point.stability == STABLE or stays
            return Course(REST, time, root, root, root, root), is_final
        rising = (
            np.all(np.diff(path, axis=0) >= 0, axis=0) & (state > 1.2 * path[0]) & (state > near)
        )
        if np.any(huge := rising & (state > 1e30 * max(1, self.network.initial_state.max()))):
            return self._course(GROWTH, time, path, huge), True
        times, swings = np.linspace(0, span, len(path)), np.ptp(late, axis=0) > near
        periods = np.array(
            [
                mean_period(times, x) if is_so else np.nan
                for x, is_so in zip(path.T, swings, strict=True)
            ]
        )
        if (swinging := periods < span / _FEWEST_SWINGS).any():
            # The window keeps a part of a period from counting.
            first, second = (
                _weighted_spread(half) for half in np.array_split(path[:, swinging], 2)
            )
            change = np.max(np.abs(second / first - 1))
            if change < 2e-3:
                period = float(periods[swinging].max())
                return self._course(OSCILLATION, time, late, swinging, period), True
            dies_down = np.all(second < first) and self._surrounds_stable_point(late)
            return self._course(
                UNSETTLED if dies_down else OSCILLATION, time, late, swinging
            ), False
        is_far = rising & (state > 1e6 * max(self.unit, self.network.initial_state.max()))
        return self._course(GROWTH if is_far.any() else UNSETTLED, time, late, is_far), False

    def _would_come_back(self, state: np.ndarray, lost: np.ndarray) -> bool:
        """Then they were lost only to the solver's tolerance, in a very deep trough."""
        growth = spectrum_of(self.network.jacobian(state)[np.ix_(lost, lost)]).real
        return bool(np.any(growth > 0))

    def _surrounds_stable_point(self, path: np.ndarray) -> bool:
        reach = np.ptp(path, axis=0) + 1e-3 * path.max(axis=0)
        point = self.fixed_point_near(path.mean(axis=0), reach)
        return bool(point and point.stable)

    def _course(
        self,
        kind: str,
        time: float,
        path: np.ndarray,
        chosen: np.ndarray | None = None,
        period: float | None = None,
    ) -> Course:
        species = () if chosen is None else tuple(np.array(self.network.species)[chosen].tolist())
        path = path.clip(min=0)
        lowest, highest = path.min(axis=0), path.max(axis=0)
        return Course(kind, time, path.mean(axis=0), lowest, highest, path[-1], species, period)


def _weighted_spread(path: np.ndarray) -> np.ndarray:
    weights = np.hanning(len(path))
    deviations = path - np.average(path, axis=0, weights=weights)
    return np.sqrt(np.average(deviations**2, axis=0, weights=weights))


def spread_starts(
    network: Network, known: Sequence[np.ndarray], count: int
) -> Iterator[np.ndarray]:
    """States of every size around the start and the `known` ones, with the start's totals."""
    random, changes = np.random.default_rng(0), network.stoichiometry.T
    is_free = ~conservation_laws(network.stoichiometry).any(axis=0)
    is_net = [reaction.is_net for reaction in network.reactions]
    largest = max(network.smallest_amount, *(x.max() for x in (network.initial_state, *known)))
    low, high = np.log10([network.smallest_amount / 10, largest * 100])
    for _ in range(count):
        state = network.initial_state
        # Running reactions forwards and backwards keeps every total.
        for change in changes[random.integers(len(changes), size=4 * len(changes))] * ~is_free:
            change = change * random.choice([-1, 1])
            farthest = np.min(state[change < 0] / -change[change < 0], initial=np.inf)
            extent = (
                farthest * random.beta(0.5, 0.5)
                if farthest < np.inf
                else 10 ** random.uniform(low, high)
            )
            state = (state + extent * change).clip(min=0)
        state = np.where(is_free, 10 ** random.uniform(low, high, len(state)), state)
        # Where a rate is negative, a fraction is above 1 or the like, and the model means nothing.
        towards = network.initial_state + np.outer(
            0.3 ** np.arange(40), state - network.initial_state
        )
        is_meant = np.all((network.rates(towards) >= 0) | is_net, axis=1)
        yield towards[np.argmax(is_meant)]
