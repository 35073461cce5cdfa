"""How long tolerance lasts and how it ends, against clone size: exactly, and simulated."""

from functools import partial
from itertools import islice
from typing import Annotated, Any

import numpy as np

from crossreg.errors import InputError
from crossreg.experiments.following import (
    Absent,
    Guide,
    passes,
)
from crossreg.experiments.outcomes import share_columns
from crossreg.experiments.settings import PANELS, Experiment, Point, Runs
from crossreg.experiments.setup import Model, Setup, build, resized, simulation_cost, stream
from crossreg.experiments.task import (
    Chunks,
    Cost,
    Tables,
    Task,
    add_up,
    add_up_runs,
    batches,
    spans,
)
from crossreg.experiments.values import (
    SET,
    Count,
    Positive,
    Share,
)
from crossreg.methods.gillespie.ensemble import simulate
from crossreg.methods.intervals import censored_lifetime, lifetime_sums, mean_and_error
from crossreg.methods.master_equation.passage import first_passage
from crossreg.methods.master_equation.result import Unresolvable
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.phases import phase_of
from crossreg.tcells.points import start_tolerant


class Settings(Runs, Experiment):
    """The lifetime of tolerance against clone size."""

    points: Annotated[list[Point], *PANELS]
    """One column of the figure for each."""
    sizes: Annotated[list[Positive], *SET]
    """Simulated clone sizes k, with a → k·a and q → q/k."""
    horizon: Positive
    """A run is censored at the time horizon / k, which costs the same at every size."""
    exact_sizes: Annotated[list[Positive], *SET]
    """Sizes for the master equation. One that it refuses keeps a row with the reason."""
    tolerance: Share
    """Largest truncation error of the master equation."""
    max_states: Count
    """Largest state space of the master equation."""


def adapt(settings: Settings, guide: Guide) -> Settings:
    start = partial(start_tolerant, must_be_stable=False)
    points = guide.each(
        settings.points, lambda point: guide.place(point, (), start, guide.as_easy_to_leave(point))
    )

    def holds_both_species(size: float) -> bool:
        return all(passes(start, build(resized(guide.setup.model(p), size))) for p in points)

    sizes = {}
    for key in ("sizes", "exact_sizes"):
        given = getattr(settings, key)
        larger = (size for size in max(given) * 2.0 ** np.arange(1, 8) if holds_both_species(size))
        sizes[key] = list(filter(holds_both_species, given)) or list(map(float, islice(larger, 1)))
        if not sizes[key]:
            raise Absent("clone size at which all points have both species")
    note = "the sizes at which a point lacks a species are left out"
    return guide.changed(settings.model_copy(update={"points": points}), note, **sizes)


def check(settings: Settings, setup: Setup) -> None:
    smallest = min(*settings.sizes, *settings.exact_sizes)
    for point in settings.points:
        try:
            _clone(setup.model(point), smallest)
        except InputError as error:
            raise InputError(f"at the size {smallest:g}, {error}") from None


def plan(settings: Settings, setup: Setup) -> list[Task]:
    models = [setup.model(point) for point in settings.points]
    limits = settings.model_dump(include={"tolerance", "max_states"})
    states = settings.max_states
    exact_cost = partial(Cost, other_seconds=6e-8 * states**1.5, memory_mb=1.6e-3 * states)
    exact = [
        Task(f"exact{size:g}", solve_exactly, {"model": model, "size": size, **limits}, exact_cost)
        for model in models
        for size in sorted(settings.exact_sizes)
    ]
    shared = {"seed": setup.seed, "horizon": settings.horizon}
    return exact + [
        Task(
            f"size{size:g}_runs{start}-{stop}",
            sum_lifetimes,
            {**shared, "model": model, "size": size, "runs": [start, stop]},
            simulation_cost(model, (stop - start) * settings.horizon),
        )
        for model in models
        for size in sorted(settings.sizes)
        for start, stop in spans(settings.runs, settings.runs_per_job)
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    listed = list(chunks)
    exact = [
        columns(**_describe(task.arguments), **result)
        for task, result in listed
        if task.function is solve_exactly
    ]
    simulated = [
        columns(
            **_describe(arguments),
            horizon=settings.horizon / arguments["size"],
            **_estimate(sums, settings.runs, settings.horizon / arguments["size"]),
        )
        for arguments, sums in add_up_runs(c for c in listed if c[0].function is sum_lifetimes)
    ]
    return {"exact": concatenate(exact), "simulated": concatenate(simulated)}


def solve_exactly(model: Model, size: float, tolerance: float, max_states: int) -> Columns:
    keys = ["mean_time", "p_lost_r", "p_lost_e", "decay_rate", "truncation_error", "rounding_error"]
    try:
        result = first_passage(_clone(model, size), ("R", "E"), tolerance, max_states)
    except Unresolvable as refusal:
        return columns(**dict.fromkeys(keys, np.nan), states=0, refusal=str(refusal))
    values = [result.mean_time, *result.exit_probability.values(), result.decay_rate]
    values += [result.truncation_error, result.rounding_error]
    return columns(**dict(zip(keys, values, strict=True)), states=len(result.states), refusal="")


def sum_lifetimes(model: Model, size: float, seed: int, horizon: float, runs: list[int]) -> Columns:
    network = _clone(model, size)

    def sums(batch: range) -> Columns:
        result = simulate(
            network,
            t_end=horizon / size,
            seed=seed,
            runs=batch,
            stop_on_extinction=("E", "R"),
            stream=stream("lifetimes", network, size),
        )
        has_e = result.final[:, network.species_index("E")] > 0
        return columns(
            lost_r=np.sum(result.stopped & has_e),
            lost_e=np.sum(~has_e),
            **lifetime_sums(result.end_time, result.stopped, horizon / size),
        )

    return add_up(map(sums, batches(runs)))


def _estimate(sums: Columns, runs: int, horizon: float) -> Columns:
    counts = {key: sums[key] for key in ("lost_r", "lost_e")}
    exits, totals = sums["exits"], {key: values[0] for key, values in sums.items()}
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
        **share_columns(counts, exits, counts),
    )


def _describe(arguments: dict[str, Any]) -> dict[str, Any]:
    model, size = arguments["model"], arguments["size"]
    place = {key: model["parameters"][key] for key in ("psi_r", "psi_e")}
    cells = int(_clone(model, size).initial_state.sum())
    return {**place, "phase": phase_of(build(model)), "size": size, "cells": cells}


def _clone(model: Model, size: float) -> Network:
    return start_tolerant(build(resized(model, size)), must_be_stable=False)
