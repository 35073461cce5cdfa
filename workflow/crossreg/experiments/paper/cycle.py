"""The limit cycle, and a run beside the mean field that approaches it (Figures 4 and 6)."""

from functools import partial

import numpy as np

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
from crossreg.methods.ode.orbits import follow_through_troughs, limit_cycle
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.points import central_point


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
