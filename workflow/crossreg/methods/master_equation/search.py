"""Finding a domain that runs seldom leave, and solving on it."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from crossreg.errors import CrossregError
from crossreg.methods.fixed_points.search import find_roots
from crossreg.methods.master_equation import trial
from crossreg.methods.master_equation.attractors import margin, out_of_reach
from crossreg.methods.master_equation.cost import MOST_STATES, reduction_within, require_memory
from crossreg.methods.master_equation.lattice import Box, Domain, Lattice
from crossreg.methods.master_equation.outcome import Outcome
from crossreg.methods.master_equation.reduction import Reduction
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

# Up to here, a distribution is computed on the whole box, the seldom visited states included.
_SMALL_BOX = 500_000


class _Search:
    def __init__(self, lattice: Lattice, tolerance: float, max_states: int) -> None:
        self.lattice, self.max_states = lattice, max_states
        self.box = first_box(lattice, max_states)
        self.largest_box = 1e4 * max(self.box.sites, max_states, MOST_STATES)
        # Of a tile that is kept. Runs leave through every site of the border.
        self.least_log_weight = math.log(tolerance / 50 / self.box.shape.sum())
        self.margin = 0.025  # around those, as a fraction of their width
        self.last_leaks = np.full(4, np.inf)

    def domain(self) -> Domain:
        lattice = self.lattice
        while spacing := trial.first_spacing(lattice, box := self.box):
            coarse = trial.over_all(lattice, box, 2 * spacing)
            if coarse.leaks.sum() > 0.1:
                self.grow(coarse.leaks, 0.1)
                continue
            first = trial.Forecast(coarse, trial.over_all(lattice, box, spacing))
            leaks = first.fine.leaks * _touches_walls(self._chosen(first))
            if not leaks.any():
                last = trial.refined(lattice, box, first, self.least_log_weight)
                # Only a trial that is long-lived itself extrapolates well.
                if last.fine.log_time > 50 and last.log_time() > 1000:
                    raise Unresolvable(f"{TOO_LONG}: about 1e{last.log_time() / math.log(10):.0f}")
                chosen = self._chosen(last)
                across = chosen.sum() ** (1 / len(lattice.free))
                return Domain.around(lattice, box, chosen, math.ceil(self.margin * max(across, 40)))
            self.grow(leaks, 0)
        return Domain.whole(lattice, self.box)

    def _chosen(self, forecast: trial.Forecast) -> np.ndarray:
        chosen = forecast.log_weight(self.box.tile_centres) >= self.least_log_weight
        return trial.downstream(self.lattice, self.box, chosen)

    def keep_more(self, excess: float) -> None:
        self.least_log_weight -= math.log(excess) + 4
        self.margin *= 3

    def grow(self, leaks: np.ndarray, allowed: float) -> None:
        """Move a wall the further, the more it leaks and the less moving it has helped."""
        is_stalled = leaks > self.last_leaks / 2
        fractions = np.select([is_stalled, leaks > 0.1, leaks > 1e-4, leaks > 0], [2, 1, 0.5, 0.25])
        self.last_leaks = np.where(leaks > allowed / len(leaks), leaks, np.inf)
        self.box = self.box.grown(fractions * (self.last_leaks < np.inf))
        if self.box.sites > self.largest_box or self.box.high.max() > 1e15:
            raise TooLarge(
                f"needs more than {self.box.sites:.0e} states, and max_states is "
                f"{self.max_states}: some runs seem to grow for ever"
            )


def solve_by_reduction(
    lattice: Lattice, tolerance: float, max_states: int, progress: Callable[[float], object] | None
) -> FirstPassage:
    search = _Search(lattice, tolerance, max_states)
    while True:
        reduction = reduction_within(search.domain(), max_states)
        outcome = reduction.solve(progress=progress)
        if reduction.is_trapped or outcome.has_overflowed:
            raise Unresolvable(INFINITE if reduction.has_trap() else TOO_LONG)
        leaks = outcome.errors
        if outcome.suffices(tolerance):
            if not (reduction.missed and outcome.leaks.any()):
                return _result(reduction, outcome)
            if not outcome.leaks[:, -1].any():
                raise out_of_reach(reduction.missed)
            leaks[-1] = 1  # the way there may lead through the tiles that were left out
        if leaks[-1] >= tolerance / 2:
            search.keep_more(min(leaks[-1], 1) / tolerance)
        search.grow(leaks[:-1], tolerance / 2)


def _touches_walls(tiles: np.ndarray) -> list[bool]:
    return [bool(side.any()) for side in (tiles[0], tiles[-1], tiles[:, 0], tiles[:, -1])]


def first_box(lattice: Lattice, max_states: int = MOST_STATES) -> Box:
    """Around the start and the attractors, and the other fixed points too if the limit allows."""
    network = lattice.network
    ends = [
        end for attractor in lattice.attractors for end in (attractor.lowest, attractor.highest)
    ]
    points = needed = np.array([network.initial_state, *ends])
    with suppress(CrossregError):
        roots = find_roots(network).states
        points = np.vstack([roots[~lattice.exits.beyond_a_threshold(roots)], needed])

    def around(counts: np.ndarray) -> Box:
        lowest, highest = (
            (counts - margin(counts)).min(axis=0),
            (counts + margin(counts)).max(axis=0),
        )
        lowest[lattice.exits.watched] = 0
        return Box(lattice.sites(lowest).clip(min=0), lattice.sites(highest))

    return around(points) if around(points).sites <= 4 * max_states else around(needed)


def _result(reduction: Reduction, outcome: Outcome) -> FirstPassage:
    lattice, box = reduction.domain.lattice, reduction.domain.box
    corners = np.array(
        [[i, j] for i in (box.low[0], box.high[0]) for j in (box.low[1], box.high[1])]
    )
    highest = lattice.counts(corners).max(axis=0).tolist()
    distribution = Deferred(partial(_distribution, reduction.domain))
    return outcome.result(
        lattice.exits,
        path_length=box.shape.sum(),
        limits=dict(zip(lattice.network.species, highest, strict=True)),
        states=distribution,
        quasi_stationary=distribution,
        decay_rate=distribution,
        state_count=reduction.states,
    )


def _distribution(domain: Domain) -> Distribution:
    if domain.box.sites <= _SMALL_BOX:
        domain = Domain.whole(domain.lattice, domain.box)
    reduction = Reduction(domain)
    subject = f"the distribution over {reduction.states:.3g} states"
    require_memory(reduction.megabytes(keep_factors=True), subject)
    reduction.solve(keep_factors=True)
    mode = slowest_mode(reduction.occupation, reduction.occupation(next(reduction.at_starts)))
    return Distribution.in_order(domain.counts_of(reduction.ids), *mode)
