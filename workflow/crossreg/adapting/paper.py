"""Adapting the settings of the paper's experiments."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TypeVar

import numpy as np

from crossreg.adapting.guide import Absent, Guide, P, is_close, is_shipped, listed
from crossreg.adapting.rays import adapt_ray
from crossreg.errors import CrossregError, InputError
from crossreg.experiments.outcomes import require_bistable
from crossreg.experiments.paper import (
    cycle,
    perturbation,
    phase_map,
    rays,
    sample_runs,
    spectrum,
)
from crossreg.methods.analysis import searched_points
from crossreg.methods.ode.flow import sample_flow
from crossreg.methods.ode.orbits import LimitCycle, limit_cycle
from crossreg.methods.ode.oscillation import find_cycles
from crossreg.model.network import Network
from crossreg.tcells.atlas import REPELLING, ParameterPoint, rounded
from crossreg.tcells.phases import PhaseSurvey
from crossreg.tcells.points import barrier, stable_point, start_tolerant

# Where cycles are sought across a stretch. They may hug its ends, where they are born.
_FRACTIONS, _ROWS_AT_A_TIME = (0.02, 0.08, 0.25, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99), 8
# Of the paper's cycle, roughly: ln(highest E / lowest E), and Re λ / |λ| at its focus.
_SWING, _GROWTH = 5, 0.06
# Runs stay at a point that is this many standard deviations from losing a species.
_LASTING = 5

Spectrum = TypeVar("Spectrum", bound=spectrum.Settings)


def adapt_cycle(settings: cycle.Settings, guide: Guide) -> cycle.Settings:
    if not is_shipped(settings) and _settled(settings, guide.here(settings)):
        return settings
    for candidate in guide.candidates(settings, _points_with_cycles(settings, guide)):
        for patience in (1, 4, 16):
            tried = candidate.model_copy(update={"settle": patience * settings.settle})
            if orbit := _settled(tried, guide.here(tried)):
                values = {"settle": tried.settle, "t_end": _time_to_show(tried, guide, orbit)}
                stretch = max(1, math.ceil(values["t_end"] / settings.t_end / 2))
                values["samples"] = (settings.samples - 1) * stretch + 1
                values = {key: x for key, x in values.items() if x != getattr(settings, key)}
                note = f"to match the cycle's time scale, {listed(values)}"
                return guide.changed(guide.moving(settings, candidate), note, **values)
    raise guide.absent("stable limit cycle")


def _time_to_show(settings: cycle.Settings, guide: Guide, orbit: LimitCycle) -> float:
    """`t_end`, if it shows the approach to the cycle in 3 to 60 periods; else one that does."""
    network = cycle.displaced(guide.here(settings), settings.displacement)
    times, e = np.linspace(0, 40 * orbit.period, 4001), network.species_index("E")
    path = sample_flow(network, network.initial_state, times)[:, e]
    is_near = path > 0.1 * orbit.lowest[e] + 0.9 * orbit.highest[e]
    arrival = times[is_near.argmax() if is_near.any() else -1]
    if max(0.8 * arrival, 3 * orbit.period) <= settings.t_end <= 60 * orbit.period:
        return settings.t_end
    return rounded(arrival + 6 * orbit.period, 0.1)


def _settled(settings: cycle.Settings, network: Network) -> LimitCycle | None:
    with suppress(CrossregError):
        start = cycle.displaced(network, settings.displacement).initial_state
        # The compiled integrator is far quicker to find that there is none.
        if find_cycles(network, start[None], "E", settings.settle).outcome[0] != "rest":
            return limit_cycle(network, start, settings.settle)
    return None


def _points_with_cycles(settings: cycle.Settings, guide: Guide) -> Iterator[ParameterPoint]:
    """Those in phase IV first; then by nearness, and by a swing and growth like the paper's."""
    psi_e, network = guide.rescaled(settings).psi_e, guide.here(settings)
    e = network.species_index("E")
    for region in ("IV", REPELLING):
        stretches = guide.atlas.nearest_first(region, psi_e)
        for first in range(0, len(stretches), _ROWS_AT_A_TIME):
            psis = np.array(
                [s.at(u) for s in stretches[first : first + _ROWS_AT_A_TIME] for u in _FRACTIONS]
            )
            survey = PhaseSurvey.over(network, psi_r=psis[:, :1], psi_e=psis[:, 1:])
            chosen = survey.centres[~survey.stable()[survey.centres]]
            starts, psis = survey.roots.states[chosen], psis[survey.roots.cell[chosen]]
            starts[:, e] *= 1 + settings.displacement
            at = {"psi_r": psis[:, 0], "psi_e": psis[:, 1]}
            slowest = min(network.parameters["m_e"], network.parameters["m_r"])
            found = find_cycles(network, starts, "E", 400 / slowest, at)
            with np.errstate(all="ignore"):
                swing = np.log(found.highest / found.lowest)
                leading = survey.points.eigenvalues[chosen, 0]
                ratios = psis[:, 1] / psi_e, swing / _SWING, leading.real / abs(leading) / _GROWTH
                misfit = np.abs(np.log(ratios)).sum(axis=0)
            for i in np.argsort(misfit)[: min(3, np.sum(found.outcome == "cycle"))]:
                yield float(psis[i, 0]), float(psis[i, 1])


def adapt_escape(settings: P, guide: Guide) -> P:
    return guide.point(settings, ("III", "II"), start_tolerant, guide.as_easy_to_leave(settings))


def adapt_perturbation(settings: perturbation.Settings, guide: Guide) -> perturbation.Settings:
    adapted = guide.point(settings, ("III",), require_bistable, guide.as_easy_to_leave(settings))
    if settings.keep == 1 or not (paper := guide.counterpart(settings, adapted, require_bistable)):
        return adapted
    sweeps, limit = [], settings.threshold_limit
    for sweep in settings.sweeps:
        old, new = (
            _landmarks(n, sweep.duration, settings.keep) for n in (paper, guide.here(adapted))
        )
        sweeps.append(sweep.model_copy(update={"kicks": _stretched(sweep.kicks, old, new)}))
        limit = max(limit, math.ceil(1.25 * new[0]))
    note = "the numbers of kicks are adapted to the mean-field threshold"
    return guide.changed(adapted, note, sweeps=sweeps, threshold_limit=limit)


def _landmarks(network: Network, duration: float, keep: float) -> tuple[float, float]:
    """Roughly, the fewest kicks that switch the mean field, and that outpace E's growth."""
    e = network.species_index("E")
    growth = network.jacobian(np.zeros(len(network.species)))[e, e]
    killing = max(2.0, duration * growth / -math.log(keep))
    ladder = np.geomspace(1, killing, 2 + round(12 * math.log(killing))).round().astype(int)
    switching = perturbation.first_to_switch(
        start_tolerant(network), duration, keep, np.unique(ladder)
    )
    return float(np.fmin(switching, killing / 1.01)), killing


def _stretched(kicks: list[int], old: tuple[float, float], new: tuple[float, float]) -> list[int]:
    """Counts that lie the same way to the landmarks, unless they enclose the new ones already."""
    some = [count for count in kicks if count] or [1]
    ratios = np.divide(new, old)
    # Counts well above the first landmark were chosen for the second.
    relevant = range(1 + (max(some) > math.sqrt(old[0] * old[1]) * 2))
    if all(
        is_close(ratios[i], 1.1) or 1.2 * min(some) <= new[i] <= max(some) / 1.1 for i in relevant
    ):
        return kicks
    factors = np.interp(
        np.log(np.maximum(kicks, 1)), np.log(old), np.log(ratios[[0, relevant[-1]]])
    )
    return sorted(
        {max(round(n * math.exp(f)), min(n, 1)) for n, f in zip(kicks, factors, strict=True)}
    )


def adapt_phase_map(settings: phase_map.Settings, guide: Guide) -> phase_map.Settings:
    return guide.slowed(guide.window(settings), "settle")


adapt_phase_map_wide = adapt_phase_map


def adapt_rays(settings: rays.Settings, guide: Guide) -> rays.Settings:
    """The maps are drawn even if no ray is left."""
    paths = guide.each(settings.paths, partial(adapt_ray, guide), may_vanish=True)
    return settings.model_copy(update={"paths": paths})


def adapt_sample_runs(settings: sample_runs.Settings, guide: Guide) -> sample_runs.Settings:
    points = guide.each(settings.points, lambda point: guide.point(point, (), searched_points))
    return settings.model_copy(update={"points": points})


def adapt_spectrum(settings: Spectrum, guide: Guide) -> Spectrum:
    def fluctuates(network: Network) -> None:
        spectrum.require_fluctuations(network, "E")

    def lasts(network: Network) -> bool:
        return barrier(network) >= _LASTING

    def holds_its_runs(network: Network) -> None:
        fluctuates(network)
        if is_shipped(settings) and not lasts(network):
            raise InputError("runs would lose a species")

    try:
        adapted = guide.point(settings, ("II",), holds_its_runs, until=lasts)
    except Absent:
        adapted = guide.point(settings, ("II", "III", "I"), fluctuates)
    if not (paper := guide.counterpart(settings, adapted, fluctuates)):
        return adapted
    point, values = stable_point(guide.here(adapted)), {}
    speed = point.frequency / stable_point(paper).frequency
    if not is_close(speed, 1.5) and not is_close(adapted.omega_max / (4 * point.frequency), 1.5):
        values["omega_max"] = rounded(adapted.omega_max * speed, 0.05)
        # A little less, so that rounding cannot put omega_max past its limit.
        values["interval"] = rounded(
            0.98 * adapted.interval * adapted.omega_max / values["omega_max"], 0.02
        )
    relaxation, in_paper = (-1 / p.eigenvalues[0].real for p in (point, stable_point(paper)))
    if relaxation > max(1.5 * in_paper, adapted.burn_in / 4):
        values["burn_in"] = rounded(adapted.burn_in * relaxation / in_paper, 0.1)
    return guide.changed(
        adapted, f"to match the fixed point's time scale, {listed(values)}", **values
    )
