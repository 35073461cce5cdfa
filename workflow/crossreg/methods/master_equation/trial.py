"""Foreseeing where runs go, from the same network on ever finer lattices.

A lattice with the spacing h is a system of 1/h the size, and the logarithm of the visits to a place
is nearly linear in the size. A poor forecast costs time and no accuracy, since the full solution
measures what the domain leaves out.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from crossreg.methods.master_equation.lattice import Box, Domain, Lattice
from crossreg.methods.master_equation.reduction import Reduction
from crossreg.methods.master_equation.result import TOO_LONG, Unresolvable

# A trial keeps its factors, which take about 1 kB a site.
_WHOLE_SITES, _MOST_SITES = 30_000, 300_000
_SMALL_BOX = 200_000
_LEAST_SPACING = 4
_FEWEST_JUMPS = 8  # across a trial
_TINY = 1e-300
# Of runs from the further starts, whose lifetimes are needed only roughly.
_FURTHER_WEIGHT = 1e-3
# A trap makes the lifetime infinite, however seldom a run falls in.
_TIME_IN_A_TRAP = 1e100


class Trial(NamedTuple):
    spacing: int
    box: Box
    leaks: np.ndarray  # [wall]
    log_time: float
    # Of the visits to each site, weighted by how much a visit adds to the lifetime.
    log_weight: np.ndarray

    def at(self, sites: np.ndarray) -> np.ndarray:
        """At sites [..., axis] of the full lattice."""
        from scipy.ndimage import map_coordinates

        places = np.moveaxis(sites / self.spacing - self.box.low, -1, 0)
        return map_coordinates(self.log_weight, places, order=1, mode="nearest")


class Forecast(NamedTuple):
    coarse: Trial
    fine: Trial

    def log_time(self) -> float:
        return self._extrapolate(self.coarse.log_time, self.fine.log_time, 1)

    def log_weight(self, sites: np.ndarray, spacing: int = 1) -> np.ndarray:
        return self._extrapolate(self.coarse.at(sites), self.fine.at(sites), spacing)

    def _extrapolate(self, coarse: Any, fine: Any, spacing: int) -> Any:
        sizes = 1 / self.coarse.spacing, 1 / self.fine.spacing
        return fine + (fine - coarse) * (1 / spacing - sizes[1]) / (sizes[1] - sizes[0])


def first_spacing(lattice: Lattice, box: Box) -> int | None:
    """For a trial of the whole box; None if that is too small or too narrow to gain from one."""
    axes, jumps = len(lattice.free), _longest_jumps(lattice)
    work = box.sites * jumps.prod()
    wanted = max(_LEAST_SPACING, math.ceil((work / _WHOLE_SITES) ** (1 / axes)))
    spacing = int(min(wanted, *box.shape[:axes] // (_FEWEST_JUMPS * jumps)))
    return (
        spacing
        if spacing >= _LEAST_SPACING and _SMALL_BOX < work <= _MOST_SITES * spacing**axes
        else None
    )


def over_all(lattice: Lattice, box: Box, spacing: int) -> Trial:
    return _solve(Domain.whole(lattice.coarsened(spacing), box.coarsened(spacing)))


def refined(lattice: Lattice, box: Box, forecast: Forecast, least: float) -> Forecast:
    """With finer trials for as long as they fit, each on the part that the last ones point to."""
    while (spacing := forecast.fine.spacing) > _LEAST_SPACING * 1.3:
        for finer in (max(_LEAST_SPACING, spacing // 2), spacing * 3 // 4):
            coarse_box = box.coarsened(finer)
            centres = finer * coarse_box.tile_centres
            weight = np.maximum(
                forecast.log_weight(centres, finer), forecast.log_weight(centres) + 10
            )
            domain = Domain.around(lattice.coarsened(finer), coarse_box, weight >= least, 1)
            if domain.sites * _longest_jumps(lattice).prod() <= _MOST_SITES:
                break
        else:
            break
        forecast = Forecast(forecast.fine, _solve(domain))
    return forecast


def downstream(lattice: Lattice, box: Box, chosen: np.ndarray) -> np.ndarray:
    """With the tiles that the mean field leads to: runs get there at no cost, at any size."""
    from scipy.ndimage import minimum_filter

    sides, reached = 2.0**box.tile_bits, chosen.copy()
    places = np.argwhere(chosen & ~minimum_filter(chosen, 3)) + 0.5
    for step in range(2 * sum(chosen.shape)):
        counts = lattice.origin + (box.low + places * sides - 0.5) @ lattice.basis
        with np.errstate(all="ignore"):
            drift = lattice.network.rates(counts) @ lattice.jumps / sides
            places = places + drift / np.abs(drift).max(axis=1, keepdims=True)
        places = places[np.all((places >= 0) & (places < chosen.shape), axis=1)]
        tiles = tuple(places.astype(np.int64).T)
        reached[tiles] = True
        if step > 8:
            places = places[~chosen[tiles]]
        if not len(places):
            break
    return reached


def _longest_jumps(lattice: Lattice) -> np.ndarray:
    return np.abs(lattice.jumps).max(axis=0)[: len(lattice.free)]


def _solve(domain: Domain) -> Trial:
    from scipy.ndimage import maximum_filter

    reduction, lattice = Reduction(domain), domain.lattice
    outcome = reduction.solve(keep_factors=True)
    # A finer lattice has a longer lifetime still.
    if outcome.has_overflowed or (reduction.is_trapped and not reduction.has_trap()):
        raise Unresolvable(TOO_LONG)
    rates = lattice.network.rates(domain.counts_of(reduction.ids))
    left, weight = reduction.times_left(_TIME_IN_A_TRAP), np.zeros(domain.box.shape)
    with np.errstate(all="ignore"):
        total_rates, starts = np.nansum(rates.clip(min=0), axis=1), reduction.at_starts
        at_start = next(starts)
        visits = reduction.occupation(at_start) * (1 + left / (left @ at_start))
        visits += _FURTHER_WEIGHT * reduction.occupation(sum(starts, 0 * at_start))
        weight[tuple(domain.sites_of(reduction.ids).T)] = np.nan_to_num(
            visits * total_rates, nan=np.inf
        )
    # Jumps may reach only every other site.
    weight = np.where(weight > 0, weight, maximum_filter(weight, 3))
    log_time = math.log(lattice.spacing) + math.log(outcome.times[0])
    log_weight = np.log(weight.clip(_TINY, 1 / _TINY))
    walls = outcome.leaks[:, :-1]
    leaks = np.sign(walls[0]) if outcome.cuts_a_well else walls.max(axis=0)
    return Trial(lattice.spacing, domain.box, leaks, log_time, log_weight)
