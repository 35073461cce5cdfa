"""What raising a does along a ray: fixed points, the cycle, and runs."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from crossreg.experiments.cycles import cost_of_cycles, cycles_of
from crossreg.experiments.outcomes import fraction_columns
from crossreg.experiments.settings import PANELS, Experiment, Path, Runs
from crossreg.experiments.setup import (
    Model,
    Sampler,
    Setup,
    build,
    changed,
    simulation_cost,
    species_columns,
    stream,
)
from crossreg.experiments.task import Chunks, Tables, Task, add_up, add_up_runs, batches, spans
from crossreg.experiments.values import NonNegative, Positive, Several
from crossreg.methods.gillespie.ensemble import simulate
from crossreg.methods.intervals import mean_and_error
from crossreg.methods.ode.oscillation import mean_period
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.phases import PhaseSurvey
from crossreg.tcells.points import start_tolerant

_BATCH = 64
# What is measured in each run that keeps both species: E's mean, its 5% and 95% points, the period.
_MEASURES = ("E_mean", "E_low", "E_high", "period")


class Settings(Runs, Experiment):
    """The bifurcation diagrams along rays of growing a."""

    paths: Annotated[list[Path], *PANELS]
    """Where each ray starts, and how far it goes."""
    points: Several
    """Values of a at which the mean field is solved."""
    settle: Positive
    """Time that the mean field gets to reach a cycle."""
    simulated_points: Several
    """Values of a at which runs are simulated."""
    burn_in: NonNegative
    """Time discarded at the start of a run."""
    window: Positive
    """Time for which a run is then watched."""
    samples: Several
    """Samples in that window."""


def check(settings: Settings, setup: Setup) -> None:
    for path in settings.paths:
        for factor in np.linspace(1, path.factor, settings.simulated_points):
            start_tolerant(_raised(setup.model(path), factor), must_be_stable=False)


def plan(settings: Settings, setup: Setup) -> list[Task]:
    watch = settings.model_dump(include={"burn_in", "window", "samples"}) | {
        "sampler": setup.sampler
    }
    length, tasks = settings.burn_in + settings.window, []
    for path in settings.paths:
        ray: dict[str, Any] = {"model": setup.model(path), "factor": path.factor}
        mean_field = {**ray, "points": settings.points, "settle": settings.settle}
        cost = partial(cost_of_cycles, settings.points, settings.points, settings.settle)
        tasks.append(Task("cycles", find_ray_cycles, mean_field, cost))
        tasks += [
            Task(
                f"runs{start}-{stop}",
                watch_runs,
                {**ray, **watch, "points": settings.simulated_points, "runs": [start, stop]},
                simulation_cost(
                    ray["model"],
                    settings.simulated_points * (stop - start) * length,
                    _BATCH * settings.samples,
                ),
            )
            for start, stop in spans(settings.runs, settings.runs_per_job)
        ]
    return tasks


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    cycles, simulated, branches = [], [], []
    listed = list(chunks)
    mean_field = [result for task, result in listed if task.function is find_ray_cycles]
    sums = add_up_runs(chunk for chunk in listed if chunk[0].function is watch_runs)
    for ray, (path, cycle, (_, total)) in enumerate(
        zip(settings.paths, mean_field, sums, strict=True)
    ):
        cycles.append(columns(ray=ray, **cycle))
        factors = np.linspace(1, path.factor, settings.simulated_points)
        simulated.append(columns(ray=ray, factor=factors, **_summarise(total, settings.runs)))
        factors, survey = _survey(setup.model(path), path.factor, settings.points)
        branches.append(
            columns(
                ray=ray,
                factor=factors[survey.roots.cell],
                **species_columns(survey.network, survey.roots.states),
                kind=survey.kinds,
                unstable_directions=survey.points.unstable_directions,
            )
        )
    return {"branches": branches, "cycles": cycles, "runs": simulated}


def find_ray_cycles(model: Model, factor: float, points: int, settle: float) -> Columns:
    factors, survey = _survey(model, factor, points)
    return columns(factor=factors, **cycles_of(survey, settle))


def watch_runs(
    model: Model,
    factor: float,
    points: int,
    sampler: Sampler,
    burn_in: float,
    window: float,
    samples: int,
    runs: list[int],
) -> Columns:
    times = burn_in + np.linspace(0, window, samples)

    def sums(network: Network, batch: range) -> Columns:
        labels = stream("bifurcation", network, network.parameters["a"])
        result = simulate(
            network, t_end=times[-1], **sampler, runs=batch, times=times, stream=labels
        )
        has_e, has_r = result["E"][:, -1] > 0, result["R"][:, -1] > 0
        table = columns(
            both=(has_e & has_r).sum(), lost_r=(has_e & ~has_r).sum(), lost_e=(~has_e).sum()
        )
        measured = [
            (e.mean(), *np.quantile(e, [0.05, 0.95]), mean_period(times, e))
            for e in result["E"][has_e & has_r]
        ]
        for key, values in zip(_MEASURES, np.reshape(measured, (-1, 4)).T, strict=True):
            table |= columns(
                **{f"{key}_{n}": np.sum(values[np.isfinite(values)] ** n) for n in range(3)}
            )
        return table

    networks = (
        start_tolerant(_raised(model, k), must_be_stable=False)
        for k in np.linspace(1, factor, points)
    )
    return concatenate(
        add_up(sums(network, batch) for batch in batches(runs, _BATCH)) for network in networks
    )


def _summarise(sums: Columns, runs: int) -> Columns:
    counts = {key: sums[key] for key in ("both", "lost_r", "lost_e")}
    table = columns(runs=runs, **counts)
    table |= fraction_columns(counts, table["runs"], counts)
    for key in _MEASURES:
        powers = zip(*(sums[f"{key}_{n}"] for n in range(3)), strict=True)
        table[key], table[f"{key}_sem"] = np.array([mean_and_error(*row) for row in powers]).T
    return table


def _raised(model: Model, factor: float) -> Network:
    return build(changed(model, a=model["parameters"]["a"] * factor))


def _survey(model: Model, factor: float, points: int) -> tuple[np.ndarray, PhaseSurvey]:
    factors = np.linspace(1, factor, points)
    return factors, PhaseSurvey.over(build(model), a=model["parameters"]["a"] * factors[None])
