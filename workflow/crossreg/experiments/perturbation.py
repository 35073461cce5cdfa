"""The probability that periodic kicks switch a tolerant clone (Figure 9)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from crossreg.experiments.escape import start_tolerant
from crossreg.experiments.setup import Model, Setup, build, simulation_cost, stream
from crossreg.experiments.task import Chunks, Tables, Task, add_up, add_up_runs, batches, spans
from crossreg.methods.analysis import stable_point
from crossreg.methods.fates import count_fates, fates_by_basin
from crossreg.methods.gillespie.ensemble import Kick, simulate
from crossreg.methods.intervals import wilson
from crossreg.methods.ode.flow import flow
from crossreg.methods.phases import EXTINCT, RESPONSIVE, TOLERANT
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate

if TYPE_CHECKING:
    from crossreg.experiments.paper_settings import Perturbation


def check(settings: Perturbation, setup: Setup) -> None:
    network = build(setup.model(settings))
    start_tolerant(network)
    stable_point(network, RESPONSIVE)


def plan(settings: Perturbation, setup: Setup) -> list[Task]:
    model = setup.model(settings)
    shared = {"experiment": setup.name, "model": model, "seed": setup.seed, "keep": settings.keep}
    return [
        Task(
            f"duration{sweep.duration:g}_kicks{kicks}_runs{start}-{stop}",
            count_outcomes,
            {**shared, "duration": sweep.duration, "kicks": kicks, "runs": [start, stop]},
            simulation_cost(model, (stop - start) * sweep.duration, kicks),
        )
        for sweep in settings.sweeps
        for kicks in sorted(sweep.kicks)
        for start, stop in spans(settings.runs, settings.runs_per_job)
    ]


def gather(settings: Perturbation, setup: Setup, chunks: Chunks) -> Tables:
    network = start_tolerant(build(setup.model(settings)))
    thresholds = {
        sweep.duration: mean_field_threshold(
            network, sweep.duration, settings.keep, settings.threshold_limit
        )
        for sweep in settings.sweeps
    }
    rows = [
        columns(
            duration=point["duration"],
            kicks=point["kicks"],
            **switching_columns(counts),
            mean_field_threshold=thresholds[point["duration"]],
        )
        for point, counts in add_up_runs(chunks)
    ]
    return {"": concatenate(rows)}


def switching_columns(counts: Columns) -> Columns:
    """The counts of fates, with the share of responsive runs and its 95% interval."""
    runs = np.sum(list(counts.values()), axis=0)
    low, high = wilson(counts[RESPONSIVE], runs)
    shares = share_columns(counts, runs, [TOLERANT, RESPONSIVE, EXTINCT])
    return columns(
        runs=runs, p_switch=counts[RESPONSIVE] / runs, p_low=low, p_high=high, **counts, **shares
    )


def share_columns(counts: Columns, runs: np.ndarray, keys: Iterable[str]) -> Columns:
    """p_<key>, p_<key>_low and p_<key>_high for each key; NaN without runs."""
    table: Columns = {}
    with np.errstate(invalid="ignore"):
        for key in keys:
            low, high = np.where(runs > 0, wilson(counts[key], runs), np.nan)
            table |= {f"p_{key}": counts[key] / runs, f"p_{key}_low": low, f"p_{key}_high": high}
    return table


def count_outcomes(
    experiment: str,
    model: Model,
    seed: int,
    keep: float,
    duration: float,
    kicks: int,
    runs: list[int],
) -> Columns:
    network = start_tolerant(build(model))
    schedule = [Kick(duration * i / kicks, keep) for i in range(kicks)]
    labels = stream(experiment, network, keep, duration, kicks)

    def outcomes(batch: range) -> Columns:
        end = simulate(
            network, t_end=duration, seed=seed, runs=batch, kicks=schedule, stream=labels
        )
        return columns(**count_fates(fates_by_basin(network, end.final)))

    return add_up(map(outcomes, batches(runs)))


def mean_field_threshold(network: Network, duration: float, keep: float, limit: int) -> float:
    """The fewest kicks that end the mean field's tolerance; NaN if `limit` kicks do not."""
    for kicks in range(1, limit + 1):
        state = network.initial_state[None]
        for _ in range(kicks):
            state = flow(network, state * keep, duration / kicks)
        if fates_by_basin(network, state)[0] != TOLERANT:
            return float(kicks)
    return np.nan
