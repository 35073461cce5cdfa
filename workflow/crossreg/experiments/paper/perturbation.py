"""The probability that periodic kicks switch a tolerant clone (Figure 9)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from crossreg.experiments.outcomes import require_bistable, switching_columns, tally_fates
from crossreg.experiments.setup import Model, Setup, build, simulation_cost, stream
from crossreg.experiments.task import Chunks, Tables, Task, add_up_runs, spans
from crossreg.methods.analysis import stable_points
from crossreg.methods.gillespie.ensemble import Kick, simulate
from crossreg.methods.ode.flow import flow
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.fates import fates_by_basin
from crossreg.tcells.phases import TOLERANT
from crossreg.tcells.points import start_tolerant

if TYPE_CHECKING:
    from crossreg.experiments.paper_settings import Perturbation


def check(settings: Perturbation, setup: Setup) -> None:
    require_bistable(build(setup.model(settings)))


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
    return tally_fates(
        network,
        runs,
        lambda batch: simulate(
            network, t_end=duration, seed=seed, runs=batch, kicks=schedule, stream=labels
        ),
    )


def mean_field_threshold(network: Network, duration: float, keep: float, limit: int) -> float:
    """The fewest kicks that end the mean field's tolerance; NaN if `limit` kicks do not."""
    attractors = stable_points(network)
    for kicks in range(1, limit + 1):
        state = network.initial_state[None]
        for _ in range(kicks):
            state = flow(network, state * keep, duration / kicks)
        if fates_by_basin(network, state, attractors)[0] != TOLERANT:
            return float(kicks)
    return np.nan
