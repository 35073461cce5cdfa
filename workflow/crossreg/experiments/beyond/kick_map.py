"""Where in phase III kicks give a threshold curve, under each reading of "80 percent"."""

from contextlib import suppress
from functools import cache, partial
from typing import Annotated

import numpy as np

from crossreg.errors import InputError
from crossreg.experiments.paper.perturbation import mean_field_threshold
from crossreg.experiments.parameter_points import at, centres, scan
from crossreg.experiments.settings import NEAR_WINDOW, PANELS, Experiment
from crossreg.experiments.setup import (
    Model,
    Sampler,
    Setup,
    build,
    changed,
    simulation_cost,
    stream,
)
from crossreg.experiments.task import Chunks, Cost, Tables, Task, spans
from crossreg.experiments.values import Count, Fraction, Name, Positive, Range, Several
from crossreg.methods.gillespie.ensemble import simulate
from crossreg.methods.gillespie.kicks import Kick
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.fates import fates_by_basin
from crossreg.tcells.phases import RESPONSIVE, TOLERANT, PhaseSurvey
from crossreg.tcells.points import stable_points, start_tolerant

# Cells along each axis of the scan that finds the box around phase III.
_SCAN = 100
_COUNTS = (
    "left_at_one",
    "responsive_at_half",
    "responsive_just_below",
    "responsive_well_below",
    "responsive_at_double",
)
# A threshold curve starts below this share of runs, and ends above its complement.
_FEW = 1 / 8


class Settings(Experiment):
    """The kicks of Figure 9, all over phase III."""

    parameter_set: Name = "map"
    """The entry of `parameter_sets` to use."""
    psi_r: Range = (0, NEAR_WINDOW[0])
    """The range of ψ_r in which III is sought."""
    psi_e: Range = (0, NEAR_WINDOW[1])
    """The range of ψ_e in which III is sought."""
    cells: tuple[Several, Several] = (26, 26)
    """Cells along the horizontal and the vertical axis of the box around III."""
    rows_per_job: Count = 13
    """Rows of cells in one job. No result depends on it."""
    keeps: Annotated[list[Fraction], *PANELS] = [0.8, 0.2]  # noqa: RUF012
    """The readings: fractions of cells that survive a kick."""
    duration: Positive = 200
    """Length T_s of a run."""
    threshold_limit: Count = 40
    """The mean-field threshold is sought up to this many kicks."""
    runs: Several = 16
    """Simulated runs for each cell and number of kicks."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    shared = settings.model_dump(exclude={"enabled", "parameter_set", "rows_per_job"})
    shared |= {"model": setup.model(), "sampler": setup.sampler}
    middle = changed(setup.model(), psi_r=sum(settings.psi_r) / 6, psi_e=sum(settings.psi_e) / 3)

    def cost(rows: int) -> Cost:
        sweeps = rows * settings.cells[0] * len(settings.keeps) / 4  # III fills part of its box
        duration = sweeps * len(_COUNTS) * settings.runs * settings.duration
        return simulation_cost(middle, duration)()._replace(other_seconds=0.1 * sweeps)

    return [
        Task(
            f"rows{start}-{stop}",
            kick_tile,
            {**shared, "rows": [start, stop]},
            partial(cost, stop - start),
        )
        for start, stop in spans(settings.cells[1], settings.rows_per_job)
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    return {"": (result for _, result in chunks)}


def kick_tile(
    model: Model,
    psi_r: list[float],
    psi_e: list[float],
    cells: list[int],
    rows: list[int],
    keeps: list[float],
    duration: float,
    threshold_limit: int,
    sampler: Sampler,
    runs: int,
) -> Columns:
    network = build(model)
    across, up = (
        centres(ends, n) for ends, n in zip(_box(network, psi_r, psi_e), cells, strict=True)
    )
    x, y = np.meshgrid(across, up[slice(*rows)])
    phases = PhaseSurvey.over(network, psi_r=x, psi_e=y).phases()
    table = []
    for psi, phase in zip(zip(x.ravel(), y.ravel(), strict=True), phases, strict=True):
        start = None
        with suppress(InputError):  # the clone rounds to no cell of a species
            start = start_tolerant(at(network, psi)) if phase == "III" else None
        for keep in keeps:
            sweep = _sweep(start, keep, duration, threshold_limit, sampler, runs)
            table.append(columns(psi_r=psi[0], psi_e=psi[1], phase=phase, keep=keep, **sweep))
    return concatenate(table)


def _box(network: Network, psi_r: list[float], psi_e: list[float]) -> np.ndarray:
    """[(ψ_r, ψ_e), end]: around the window's part of III, or else the window."""
    window = np.array([psi_r, psi_e])
    grid, phases = scan(network, window[:, 1].tolist(), _SCAN)
    found = grid[(phases == "III") & np.all(grid >= window[:, 0], axis=1)]
    if not len(found):
        return window
    margin = window[:, 1] / _SCAN
    return np.column_stack([found.min(axis=0) - margin, found.max(axis=0) + margin]).clip(min=0)


def _sweep(
    start: Network | None, keep: float, duration: float, limit: int, sampler: Sampler, runs: int
) -> Columns:
    """Runs under one kick, and under numbers of kicks around the mean field's threshold."""
    threshold, counts = np.nan, dict.fromkeys(_COUNTS, 0)
    if start:
        threshold = mean_field_threshold(start, duration, keep, limit)
    if not (start and threshold >= 2):
        return columns(mean_field_threshold=threshold, runs=0, **counts, has_curve=False)
    n, attractors = int(threshold), stable_points(start)

    @cache
    def fates(kicks: int) -> np.ndarray:
        schedule = [Kick(duration * i / kicks, keep) for i in range(kicks)]
        labels = stream("kick_map", start, keep, duration, kicks)
        result = simulate(
            start, t_end=duration, **sampler, runs=runs, kicks=schedule, stream=labels
        )
        return fates_by_basin(start, result.final, attractors)

    left, responsive = (
        np.sum(fates(1) != TOLERANT),
        [np.sum(fates(k) == RESPONSIVE) for k in (n // 2, n - 1, 4 * n // 5, 2 * n)],
    )
    counts = dict(zip(_COUNTS, [left, *responsive], strict=True))
    has_curve = left <= _FEW * runs and responsive[-1] >= (1 - _FEW) * runs
    return columns(mean_field_threshold=threshold, runs=runs, **counts, has_curve=has_curve)
