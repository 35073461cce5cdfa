"""The probability that periodic kicks switch a tolerant clone (Figure 9)."""

from collections.abc import Iterable
from functools import partial
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from crossreg.experiments.outcomes import require_bistable, switching_columns, tally_fates
from crossreg.experiments.settings import Experiment, Point, Runs
from crossreg.experiments.setup import Model, Sampler, Setup, build, simulation_cost, stream
from crossreg.experiments.task import Chunks, Tables, Task, add_up_runs, sharing_jobs, spans
from crossreg.experiments.values import SET, Count, Fraction, Positive, Section, Whole, distinct
from crossreg.methods.gillespie.ensemble import simulate
from crossreg.methods.gillespie.kicks import Kick
from crossreg.methods.ode.flow import sample_flow
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.fates import STIFF, fates_by_basin
from crossreg.tcells.phases import TOLERANT
from crossreg.tcells.points import stable_points, start_tolerant

# Points share a job up to this much simulated time, which takes a few seconds to compute.
_TIME_IN_A_JOB = 8e5


class Sweep(Section):
    duration: Positive
    """Length T_s of a run."""
    kicks: Annotated[list[Whole], *SET]
    """Numbers n = T_s/T of kicks."""


class Settings(Runs, Point, Experiment):
    """The kicks of Figure 9."""

    keep: Fraction
    """The fraction of cells that survive a kick."""
    sweeps: Annotated[list[Sweep], *SET]
    """One curve for each."""
    threshold_limit: Count
    """The mean-field threshold is sought up to this many kicks."""

    @model_validator(mode="after")
    def _one_sweep_for_a_duration(self) -> Self:
        distinct([f"the duration {sweep.duration:g}" for sweep in self.sweeps])
        return self


def check(settings: Settings, setup: Setup) -> None:
    require_bistable(build(setup.model(settings)))


def plan(settings: Settings, setup: Setup) -> list[Task]:
    model, runs = setup.model(settings), min(settings.runs, settings.runs_per_job)
    shared = {
        "experiment": setup.name,
        "model": model,
        "sampler": setup.sampler,
        "keep": settings.keep,
    }
    return [
        Task(
            f"duration{sweep.duration:g}_kicks{kicks[0]}-{kicks[-1]}_runs{start}-{stop}",
            count_outcomes,
            {**shared, "duration": sweep.duration, "kicks": kicks, "runs": [start, stop]},
            simulation_cost(model, len(kicks) * (stop - start) * sweep.duration, kicks[-1]),
        )
        for sweep in settings.sweeps
        for kicks in sharing_jobs(sweep.kicks, runs * sweep.duration, _TIME_IN_A_JOB)
        for start, stop in spans(settings.runs, settings.runs_per_job)
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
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
    sampler: Sampler,
    keep: float,
    duration: float,
    kicks: list[int],
    runs: list[int],
) -> Columns:
    """A row for each number of kicks."""
    network = start_tolerant(build(model))

    def final_states(count: int, batch: range) -> np.ndarray:
        schedule = [Kick(duration * i / count, keep) for i in range(count)]
        labels = stream(experiment, network, keep, duration, count)
        return simulate(
            network, t_end=duration, **sampler, runs=batch, kicks=schedule, stream=labels
        ).final

    return concatenate(tally_fates(network, runs, partial(final_states, n)) for n in kicks)


def mean_field_threshold(network: Network, duration: float, keep: float, limit: int) -> float:
    """The fewest kicks that end the mean field's tolerance; NaN if `limit` kicks do not."""
    return first_to_switch(network, duration, keep, range(1, limit + 1))


def first_to_switch(network: Network, duration: float, keep: float, tried: Iterable[int]) -> float:
    attractors, start = stable_points(network), network.initial_state[None]
    for kicks in tried:
        ends = sample_flow(network, start, np.linspace(0, duration, kicks + 1), keep=keep)[:, -1]
        if (fate := fates_by_basin(network, ends, attractors)[0]) != TOLERANT:
            return np.nan if fate == STIFF else float(kicks)
    return np.nan
