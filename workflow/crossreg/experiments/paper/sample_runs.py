"""One run at each of a few points, with the fixed points there (Figure 5)."""

from typing import Annotated

import numpy as np

from crossreg.experiments.settings import Experiment, Point, panels
from crossreg.experiments.setup import (
    Model,
    Sampler,
    Setup,
    build,
    simulation_cost,
    species_columns,
    stream,
)
from crossreg.experiments.task import Chunks, Tables, Task
from crossreg.experiments.values import Positive, Several, Whole
from crossreg.methods.analysis import searched_points, shape_of
from crossreg.methods.gillespie.ensemble import simulate
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.phases import phase_of
from crossreg.tcells.points import kind_of

_PANELS = panels(6)


class Settings(Experiment):
    """The runs of Figure 5."""

    published_set = "fluctuation"

    points: Annotated[list[Point], *_PANELS]
    """One run and one panel for each."""
    initial_e: Whole
    """E at t = 0."""
    initial_r: Whole
    """R at t = 0."""
    t_end: Positive
    """Length of a run."""
    samples: Several
    """Samples of a run."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    shared = settings.model_dump(include={"initial_e", "initial_r", "t_end", "samples"})
    return [
        Task(
            "run",
            simulate_run,
            {"model": setup.model(point), "sampler": setup.sampler, **shared},
            simulation_cost(setup.model(point), settings.t_end, settings.samples),
        )
        for point in settings.points
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    networks = [build(setup.model(point)) for point in settings.points]
    return {
        "": (result for _, result in chunks),
        "fixed_points": map(list_fixed_points, networks),
    }


def simulate_run(
    model: Model, initial_e: int, initial_r: int, t_end: float, samples: int, sampler: Sampler
) -> Columns:
    network = build(model).with_initial(E=initial_e, R=initial_r)
    return sample_run(network, "sample_runs", sampler, t_end, samples)


def sample_run(
    network: Network, experiment: str, sampler: Sampler, t_end: float, samples: int
) -> Columns:
    """Run 0 of the experiment, as it falls."""
    times = np.linspace(0, t_end, samples)
    run = simulate(network, t_end=t_end, **sampler, times=times, stream=stream(experiment, network))
    return columns(
        **_parameter_point(network), time=times, **species_columns(network, run.samples[0])
    )


def list_fixed_points(network: Network) -> Columns:
    phase = phase_of(network)
    return concatenate(
        columns(
            **_parameter_point(network),
            phase=phase,
            **species_columns(network, point.state),
            kind=kind_of(point),
            shape=shape_of(point),
            stable=point.stable,
            eigenvalue_re=point.eigenvalues[0].real,
            eigenvalue_im=point.eigenvalues[0].imag,
        )
        for point in searched_points(network)
    )


def _parameter_point(network: Network) -> dict[str, float]:
    return {key: network.parameters[key] for key in ("psi_r", "psi_e")}
