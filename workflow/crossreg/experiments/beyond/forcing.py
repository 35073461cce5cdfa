"""Switching a tolerant clone by forcing the number of APCs: a(t) = a (1 + ε sin ωt)."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from crossreg.experiments.outcomes import require_bistable, switching_columns, tally_fates
from crossreg.experiments.settings import Experiment, Point, Runs
from crossreg.experiments.setup import Model, Sampler, Setup, build, simulation_cost, stream
from crossreg.experiments.task import Chunks, Cost, Tables, Task, add_up_runs, sharing_jobs, spans
from crossreg.experiments.values import SET, Fraction, Positive, Several
from crossreg.methods.ode.flow import flow
from crossreg.model.network import AMPLITUDE, OMEGA
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.early_fates import deciding_states
from crossreg.tcells.fates import STIFF, fates_by_basin
from crossreg.tcells.phases import TOLERANT
from crossreg.tcells.points import stable_point, stable_points, start_tolerant

# Near the threshold the forced mean field is chaotic, and a larger amplitude may fail to switch.
# So every step is tried, a batch at a time.
_AMPLITUDE_STEP, _BATCH = 0.002, 25
# Frequencies share a job up to this much simulated time, which takes a few seconds to compute.
_TIME_IN_A_JOB = 3.2e5
_COST_OF_TIME = 2  # an event counts as this many where the rates depend on time


class Settings(Runs, Point, Experiment):
    """Periodic forcing of a."""

    duration: Positive
    """Length of the forcing a(t) = a (1 + ε sin ωt)."""
    omegas: Annotated[list[Positive], *SET]
    """Simulated angular frequencies ω."""
    amplitudes: Annotated[list[Fraction], *SET]
    """Simulated amplitudes ε. Unforced runs are always added."""
    mean_field_points: Several
    """Further frequencies at which the mean-field threshold is found."""


def check(settings: Settings, setup: Setup) -> None:
    require_bistable(build(setup.model(settings)))


def plan(settings: Settings, setup: Setup) -> list[Task]:
    shared = {"model": setup.model(settings), "duration": settings.duration}
    between = np.geomspace(min(settings.omegas), max(settings.omegas), settings.mean_field_points)
    omegas = sorted({*settings.omegas, *(float(f"{omega:.4g}") for omega in between)})
    cost = partial(Cost, other_seconds=4e-4 * len(omegas) * settings.duration)
    runs = min(settings.runs, settings.runs_per_job)
    groups = sharing_jobs(settings.omegas, runs * settings.duration, _TIME_IN_A_JOB)
    waves = [(group, size) for size in sorted(settings.amplitudes) for group in groups]
    return [Task("mean_field", find_thresholds, {**shared, "omegas": omegas}, cost)] + [
        Task(
            f"omega{group[0]:g}_amplitude{size:g}_runs{start}-{stop}",
            count_waves,
            {
                **shared,
                "sampler": setup.sampler,
                "omegas": group,
                "amplitude": size,
                "runs": [start, stop],
            },
            simulation_cost(
                setup.model(settings),
                len(group) * (stop - start) * settings.duration * (_COST_OF_TIME + size),
            ),
        )
        for group, size in [([0.0], 0.0), *waves]
        for start, stop in spans(settings.runs, settings.runs_per_job)
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    chunks = iter(chunks)
    _, mean_field = next(chunks)
    rows = [
        columns(omega=wave["omegas"], amplitude=wave["amplitude"], **switching_columns(counts))
        for wave, counts in add_up_runs(chunks)
    ]
    lna = _lna_spectrum(setup.model(settings), min(settings.omegas), max(settings.omegas))
    return {"": concatenate(rows), "mean_field": mean_field, "lna": lna}


def count_waves(omegas: list[float], **wave: Any) -> Columns:
    return concatenate(count_outcomes(omega=omega, **wave) for omega in omegas)


def count_outcomes(
    model: Model, duration: float, sampler: Sampler, omega: float, amplitude: float, runs: list[int]
) -> Columns:
    network = start_tolerant(build(model))
    forced = network.with_forcing("a", amplitude, omega) if amplitude else network
    labels = stream("forcing", network, duration, omega, amplitude)
    return tally_fates(
        network,
        runs,
        lambda batch: deciding_states(forced, duration, **sampler, runs=batch, stream=labels),
    )


def find_thresholds(model: Model, duration: float, omegas: list[float]) -> Columns:
    """The least amplitude up to 1 that ends the mean field's tolerance."""
    point, omega = stable_point(build(model), TOLERANT), np.array(omegas)
    forced = point.network.with_forcing("a", 0, 0)
    attractors, threshold = stable_points(point.network), np.full(len(omega), np.nan)
    stiff = np.zeros(len(omega), bool)
    for tried in (_AMPLITUDE_STEP * np.arange(1, 1 + round(1 / _AMPLITUDE_STEP))).reshape(
        -1, _BATCH
    ):
        (unknown,) = np.nonzero(np.isnan(threshold))
        if not len(unknown):
            break
        waves = {AMPLITUDE: np.tile(tried, len(unknown)), OMEGA: np.repeat(omega[unknown], _BATCH)}
        ends = flow(forced, np.tile(point.state, (len(unknown) * _BATCH, 1)), duration, waves)
        fates = fates_by_basin(point.network, ends, attractors).reshape(-1, _BATCH)
        switched = fates != TOLERANT
        stiff[unknown] = fates[np.arange(len(fates)), switched.argmax(axis=1)] == STIFF
        threshold[unknown] = np.where(switched.any(axis=1), tried[switched.argmax(axis=1)], np.nan)
    threshold[stiff] = np.nan
    return columns(omega=omega, threshold=threshold, threshold_step=_AMPLITUDE_STEP, stiff=stiff)


def _lna_spectrum(model: Model, lowest: float, highest: float) -> Columns:
    point = stable_point(build(model), TOLERANT)
    omega = np.geomspace(lowest, highest, 400)
    everywhere = np.linspace(0, 2 * np.abs(point.eigenvalues).max(), 20_001)
    peak = everywhere[point.power("E", everywhere).argmax()]
    return columns(omega=omega, power=point.power("E", omega), peak=peak)
