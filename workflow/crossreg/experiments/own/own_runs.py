"""A few runs of any model, beside its mean field."""

from typing import Annotated

import numpy as np
from pydantic import Field

from crossreg.errors import SimulationError
from crossreg.experiments.settings import Optional
from crossreg.experiments.setup import (
    Model,
    Sampler,
    Setup,
    build,
    simulation_cost,
    species_columns,
)
from crossreg.experiments.task import Chunks, Tables, Task
from crossreg.experiments.values import Count, Positive, Several
from crossreg.methods.gillespie.ensemble import check_long_form, simulate
from crossreg.methods.ode.solution import solve_ode
from crossreg.table import Columns, columns


class Settings(Optional):
    """Runs of `own_model`."""

    runs: Annotated[Count, Field(le=100)]
    """Runs to show."""
    t_end: Positive
    """Length of a run."""
    samples: Several
    """Samples of a run."""


def check(settings: Settings, setup: Setup) -> None:
    network = build(setup.model())
    network.require_stochastic()
    check_long_form(network.species)


def plan(settings: Settings, setup: Setup) -> list[Task]:
    model = setup.model()
    shared = {"model": model, "t_end": settings.t_end, "samples": settings.samples}
    held = settings.runs * settings.samples * len(build(model).species)
    return [
        Task("mean_field", solve_mean_field, shared),
        Task(
            "runs",
            simulate_runs,
            {**shared, "sampler": setup.sampler, "runs": settings.runs},
            simulation_cost(model, settings.runs * settings.t_end, held),
        ),
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    mean_field, runs = (result for _, result in chunks)
    return {"": runs, "ode": mean_field}


def solve_mean_field(model: Model, t_end: float, samples: int) -> Columns:
    """No rows if the rate equations have no solution, as may be although the runs go well."""
    network, times = build(model), np.linspace(0, t_end, samples)
    try:
        states = solve_ode(network, times)
    except SimulationError:
        times, states = times[:0], np.zeros((0, len(network.species)))
    return columns(time=times, **species_columns(network, states))


def simulate_runs(model: Model, t_end: float, samples: int, sampler: Sampler, runs: int) -> Columns:
    network, times = build(model), np.linspace(0, t_end, samples)
    result = simulate(network, t_end=t_end, **sampler, runs=runs, times=times, stream=("own_runs",))
    return result.long_form(network.species)
