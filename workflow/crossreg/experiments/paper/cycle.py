"""The limit cycle, and a run beside the mean field that approaches it (Figures 4 and 6)."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from crossreg.errors import CrossregError
from crossreg.experiments.following import Guide, is_shipped, listed
from crossreg.experiments.paper.sample_runs import list_fixed_points, sample_run
from crossreg.experiments.settings import Experiment, Point
from crossreg.experiments.setup import (
    Model,
    Sampler,
    Setup,
    build,
    simulation_cost,
    species_columns,
)
from crossreg.experiments.task import Chunks, Cost, Tables, Task
from crossreg.experiments.values import Positive, Several
from crossreg.methods.ode.flow import sample_flow
from crossreg.methods.ode.orbits import LimitCycle, follow_through_troughs, limit_cycle
from crossreg.methods.ode.oscillation import find_cycles
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.atlas import REPELLING, Place, tidy
from crossreg.tcells.phases import PhaseSurvey
from crossreg.tcells.points import central_point

# Where cycles are sought across a stretch. They may hug its ends, where they are born.
_SHARES, _ROWS_AT_A_TIME = (0.02, 0.08, 0.25, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99), 8
# Of the paper's cycle, roughly: ln(highest E / lowest E), and Re λ / |λ| at its focus.
_SWING, _GROWTH = 5, 0.06


class Settings(Point, Experiment):
    """The limit cycle and the run of Figures 4 and 6."""

    displacement: Positive
    """Both solutions start with this share more E than the fixed point."""
    t_end: Positive
    """Length of the solution and of the run."""
    samples: Several
    """Samples of each."""
    settle: Positive
    """Time that the mean field gets to reach its cycle."""


def adapt(settings: Settings, guide: Guide) -> Settings:
    if not is_shipped(settings) and _settled(settings, guide.here(settings)):
        return settings
    for candidate in guide.candidates(settings, _places_with_cycles(settings, guide)):
        for patience in (1, 4, 16):
            tried = candidate.model_copy(update={"settle": patience * settings.settle})
            if cycle := _settled(tried, guide.here(tried)):
                values = {"settle": tried.settle, "t_end": _time_to_show(tried, guide, cycle)}
                stretch = max(1, math.ceil(values["t_end"] / settings.t_end / 2))
                values["samples"] = (settings.samples - 1) * stretch + 1
                values = {key: x for key, x in values.items() if x != getattr(settings, key)}
                note = f"to suit the cycle's time scale, {listed(values)}"
                return guide.changed(guide.moving(settings, candidate), note, **values)
    raise guide.absent("stable limit cycle")


def _time_to_show(settings: Settings, guide: Guide, cycle: LimitCycle) -> float:
    """`t_end`, if it shows the approach to the cycle in 3 to 60 periods; else one that does."""
    network = displaced(guide.here(settings), settings.displacement)
    times, e = np.linspace(0, 40 * cycle.period, 4001), network.species_index("E")
    path = sample_flow(network, network.initial_state, times)[:, e]
    is_near = path > 0.1 * cycle.lowest[e] + 0.9 * cycle.highest[e]
    arrival = times[is_near.argmax() if is_near.any() else -1]
    if max(0.8 * arrival, 3 * cycle.period) <= settings.t_end <= 60 * cycle.period:
        return settings.t_end
    return tidy(arrival + 6 * cycle.period, 0.1)


def _settled(settings: Settings, network: Network) -> LimitCycle | None:
    with suppress(CrossregError):
        start = displaced(network, settings.displacement).initial_state
        # The compiled integrator is far quicker to find that there is none.
        if find_cycles(network, start[None], "E", settings.settle).outcome[0] != "rest":
            return limit_cycle(network, start, settings.settle)
    return None


def _places_with_cycles(settings: Settings, guide: Guide) -> Iterator[Place]:
    """Those in phase IV first; then by nearness, and by a swing and growth like the paper's."""
    psi_e, network = guide.rescaled(settings).psi_e, guide.here(settings)
    e = network.species_index("E")
    for region in ("IV", REPELLING):
        stretches = guide.atlas.nearest_first(region, psi_e)
        for first in range(0, len(stretches), _ROWS_AT_A_TIME):
            places = np.array(
                [s.at(u) for s in stretches[first : first + _ROWS_AT_A_TIME] for u in _SHARES]
            )
            survey = PhaseSurvey.over(network, psi_r=places[:, :1], psi_e=places[:, 1:])
            chosen = survey.centres[~survey.stable()[survey.centres]]
            starts, places = survey.roots.states[chosen], places[survey.roots.cell[chosen]]
            starts[:, e] *= 1 + settings.displacement
            at = {"psi_r": places[:, 0], "psi_e": places[:, 1]}
            slowest = min(network.parameters["m_e"], network.parameters["m_r"])
            found = find_cycles(network, starts, "E", 400 / slowest, at)
            with np.errstate(all="ignore"):
                swing = np.log(found.highest / found.lowest)
                leading = survey.points.eigenvalues[chosen, 0]
                ratios = places[:, 1] / psi_e, swing / _SWING, leading.real / abs(leading) / _GROWTH
                misfit = np.abs(np.log(ratios)).sum(axis=0)
            for i in np.argsort(misfit)[: min(3, np.sum(found.outcome == "cycle"))]:
                yield float(places[i, 0]), float(places[i, 1])


def check(settings: Settings, setup: Setup) -> None:
    central_point(build(setup.model(settings)))


def plan(settings: Settings, setup: Setup) -> list[Task]:
    model = setup.model(settings)
    shared = {"model": model, **settings.model_dump(include={"displacement", "t_end", "samples"})}
    return [
        Task(
            "mean_field",
            solve_mean_field,
            {**shared, "settle": settings.settle},
            partial(Cost, other_seconds=5, memory_mb=100 + 2e-4 * settings.samples),
        ),
        Task(
            "run",
            simulate_run,
            {**shared, "sampler": setup.sampler},
            simulation_cost(model, settings.t_end, settings.samples),
        ),
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    mean_field, run = (result for _, result in chunks)
    on_cycle = mean_field.pop("on_cycle")
    return {
        "ode": {key: values[~on_cycle] for key, values in mean_field.items()},
        "orbit": {key: values[on_cycle] for key, values in mean_field.items()},
        "run": run,
        "fixed_points": list_fixed_points(build(setup.model(settings))),
    }


def displaced(network: Network, displacement: float) -> Network:
    state = central_point(network).state.copy()
    state[network.species_index("E")] *= 1 + displacement
    return network.starting_at(state)


def solve_mean_field(
    model: Model, displacement: float, t_end: float, samples: int, settle: float
) -> Columns:
    network, times = displaced(build(model), displacement), np.linspace(0, t_end, samples)
    paths = [(False, times, follow_through_troughs(network, times))]
    if cycle := limit_cycle(network, network.initial_state, settle):
        paths.append((True, cycle.times, cycle.states))
    return concatenate(
        columns(on_cycle=on_cycle, time=time, **species_columns(network, states))
        for on_cycle, time, states in paths
    )


def simulate_run(
    model: Model, displacement: float, t_end: float, samples: int, sampler: Sampler
) -> Columns:
    return sample_run(displaced(build(model), displacement), "cycle", sampler, t_end, samples)
