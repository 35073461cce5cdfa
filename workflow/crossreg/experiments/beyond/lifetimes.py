"""When a clone loses R or E, and which, against its size: exactly, and simulated."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from crossreg.errors import InputError
from crossreg.experiments import exact
from crossreg.experiments.outcomes import fraction_columns
from crossreg.experiments.settings import PANELS, Experiment, Point, Runs
from crossreg.experiments.setup import (
    Model,
    Sampler,
    Setup,
    build,
    resized,
    simulation_cost,
    stream,
)
from crossreg.experiments.task import Chunks, Tables, Task, add_up, add_up_runs, batches, spans
from crossreg.experiments.values import SET, Positive, Whole
from crossreg.methods.gillespie.ensemble import Ensemble, simulate
from crossreg.methods.intervals import censored_lifetime, lifetime_sums, mean_and_error
from crossreg.model.network import Network
from crossreg.table import Columns, Table, columns, concatenate
from crossreg.tcells.phases import phase_of
from crossreg.tcells.points import start_tolerant

_EXTRAPOLATED = ("size", "cells", "slope", "slope_before", "log10_time", "log10_time_before")
# Up to here, a solution takes about as long as starting a job for it.
_SIZE_THAT_SHARES_A_JOB = 0.2


class Settings(exact.Solver, Runs, Experiment):
    """The time until a clone loses its last regulator or effector, against its size."""

    points: Annotated[list[Point], *PANELS]
    """One column of the figure for each."""
    sizes: Annotated[list[Positive], *SET]
    """Simulated clone sizes k, with a → k·a and q → q/k."""
    horizon: Positive
    """A run is censored at the time horizon / k, which costs the same at every size."""
    probe_runs: Whole = 0
    """A size is simulated only if this many separate runs all end before the horizon."""
    exact_sizes: Annotated[list[Positive], *SET]
    """Sizes for the master equation."""
    extrapolated_size: Positive = 3
    """The size up to which ln T is continued as a line in k, at a stable tolerant point."""


def check(settings: Settings, setup: Setup) -> None:
    smallest = min(*settings.sizes, *settings.exact_sizes)
    for point in settings.points:
        try:
            _clone(setup.model(point), smallest)
        except InputError as error:
            raise InputError(f"at the size {smallest:g}, {error}") from None


def plan(settings: Settings, setup: Setup) -> list[Task]:
    models = [setup.model(point) for point in settings.points]
    sizes = sorted(settings.exact_sizes)
    small = [size for size in sizes if size <= _SIZE_THAT_SHARES_A_JOB]
    solutions = [
        Task(
            f"exact{group[-1]:g}",
            solve_exactly,
            {"model": model, "sizes": group, **settings.limits()},
            partial(exact.cost_of, resized(model, group[-1]), settings, len(group)),
        )
        for model in models
        for group in filter(None, [small, *([size] for size in sizes[len(small) :])])
    ]
    shared = {"sampler": setup.sampler, **settings.model_dump(include={"horizon", "probe_runs"})}
    duration = len(settings.sizes) * settings.horizon
    return solutions + [
        Task(
            f"runs{start}-{stop}",
            simulate_sizes,
            {**shared, "model": model, "sizes": sorted(settings.sizes), "runs": [start, stop]},
            simulation_cost(model, (stop - start + settings.probe_runs) * duration),
        )
        for model in models
        for start, stop in spans(settings.runs, settings.runs_per_job)
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    listed = list(chunks)
    solved = [
        columns(**_describe(task.arguments), **result)
        for task, result in listed
        if task.function is solve_exactly
    ]
    simulated = []
    for arguments, sums in add_up_runs(c for c in listed if c[0].function is simulate_sizes):
        horizons = settings.horizon / np.array(arguments["sizes"])
        rows = (_estimate(Table(sums).select([i]).columns, end) for i, end in enumerate(horizons))
        simulated.append(columns(**_describe(arguments), horizon=horizons, **concatenate(rows)))
    table = Table(concatenate(solved))
    lines = [
        _extrapolate(rows, settings.extrapolated_size) for rows in table.groups("psi_r", "psi_e")
    ]
    return {
        "exact": table.columns,
        "simulated": concatenate(simulated),
        "extrapolated": concatenate(lines),
    }


def solve_exactly(model: Model, sizes: list[float], **limits: Any) -> Columns:
    return concatenate(exact.solve(_clone(model, size), **limits, decay=True) for size in sizes)


def simulate_sizes(model: Model, sizes: list[float], **options: Any) -> Columns:
    return concatenate(sum_lifetimes(model, size, **options) for size in sizes)


def sum_lifetimes(
    model: Model, size: float, sampler: Sampler, horizon: float, probe_runs: int, runs: list[int]
) -> Columns:
    network = _clone(model, size)

    def until_a_loss(batch: range, *labels: str) -> Ensemble:
        return simulate(
            network,
            t_end=horizon / size,
            **sampler,
            runs=batch,
            stop_on_extinction=("E", "R"),
            stream=stream("lifetimes", network, size, *labels),
        )

    # The probes are not among the runs, so choosing by them biases no estimate.
    if probe_runs and not until_a_loss(range(probe_runs), "probe").stopped.all():
        return columns(
            runs=0, lost_r=0, lost_e=0, **lifetime_sums(np.zeros(0), np.zeros(0, bool), 0)
        )

    def sums(batch: range) -> Columns:
        result = until_a_loss(batch)
        has_e = result.final[:, network.species_index("E")] > 0
        return columns(
            runs=len(batch),
            lost_r=np.sum(result.stopped & has_e),
            lost_e=np.sum(~has_e),
            **lifetime_sums(result.end_time, result.stopped, horizon / size),
        )

    return add_up(map(sums, batches(runs)))


def _estimate(sums: Columns, horizon: float) -> Columns:
    counts = {key: sums[key] for key in ("lost_r", "lost_e")}
    exits, totals = sums["exits"], {key: values[0] for key, values in sums.items()}
    runs = totals["runs"]
    mean, low, high = censored_lifetime(runs, totals, horizon)
    restricted, error = mean_and_error(runs, totals["time"], totals["time_squared"])
    return columns(
        runs=runs,
        **counts,
        censored=runs - exits,
        mean_time=mean,
        mean_time_low=low,
        mean_time_high=high,
        restricted_mean=restricted,
        restricted_mean_sem=error,
        **fraction_columns(counts, exits, counts),
    )


def _extrapolate(rows: Table, largest: float) -> Columns:
    """On from the two largest solutions. The slope before theirs shows how far it has settled."""
    psi = {key: rows[key][0] for key in ("psi_r", "psi_e", "phase")}
    solved = rows.select(rows["refusal"] == "")
    applies = psi["phase"] in ("II", "III") and len(solved) >= 3 and solved["size"][-1] < largest
    if not applies:
        return columns(**psi, **dict.fromkeys(_EXTRAPOLATED, np.zeros(0)))
    size, log_time = solved["size"][-3:], np.log(solved["mean_time"][-3:])
    before, slope = np.diff(log_time) / np.diff(size)
    sizes = np.geomspace(size[-1], largest, 20)
    lines = (log_time[-1] + np.outer([slope, before], sizes - size[-1])) / np.log(10)
    values = (sizes, sizes * solved["cells"][-1] / size[-1], slope, before, *lines)
    return columns(**psi, **dict(zip(_EXTRAPOLATED, values, strict=True)))


def _describe(arguments: dict[str, Any]) -> dict[str, Any]:
    model, sizes = arguments["model"], arguments["sizes"]
    psi = {key: model["parameters"][key] for key in ("psi_r", "psi_e")}
    cells = [int(_clone(model, size).initial_state.sum()) for size in sizes]
    return {**psi, "phase": phase_of(build(model)), "size": sizes, "cells": cells}


def _clone(model: Model, size: float) -> Network:
    return start_tolerant(build(resized(model, size)), must_be_stable=False)
