"""Where in ψ_r × ψ_e the mean field has a stable cycle."""

from functools import partial

import numpy as np

from crossreg.experiments.parameter_points import centres
from crossreg.experiments.settings import Experiment, Plane
from crossreg.experiments.setup import Model, Setup, build
from crossreg.experiments.task import Chunks, Cost, Tables, Task, spans
from crossreg.experiments.values import Positive
from crossreg.methods.ode.oscillation import find_cycles
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.phases import PhaseSurvey

_START_FACTORS = (1e-12, 1.05)


class Settings(Plane, Experiment):
    """Where the mean field has a stable cycle."""

    settle: Positive
    """Time that the mean field gets to reach a cycle."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    shared = settings.model_dump(include={"psi_r", "psi_e", "cells", "settle"})
    return [
        Task(
            f"rows{start}-{stop}",
            search_tile,
            {**shared, "model": setup.model(), "rows": [start, stop]},
            partial(
                cost_of_cycles,
                (stop - start) * settings.cells[0],
                settings.cells[0],
                settings.settle,
            ),
        )
        for start, stop in spans(settings.cells[1], settings.rows_per_job)
    ]


def cost_of_cycles(cells: int, at_a_time: int, settle: float) -> Cost:
    return Cost(0, 2e-6 * settle * cells, memory_mb=0.1 * at_a_time, result_mb=1e-4 * cells)


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    return {"": (result for _, result in chunks)}


def search_tile(
    model: Model,
    psi_r: list[float],
    psi_e: list[float],
    cells: list[int],
    rows: list[int],
    settle: float,
) -> Columns:
    x = centres(psi_r, cells[0])
    return concatenate(
        columns(
            psi_r=x,
            psi_e=y,
            **cycles_of(PhaseSurvey.over(build(model), psi_r=x[None], psi_e=y), settle),
        )
        for y in centres(psi_e, cells[1])[slice(*rows)]
    )


def cycles_of(survey: PhaseSurvey, settle: float) -> Columns:
    """For each cell, its phase and a stable cycle around its tolerant point.

    A start with few E cells finds a large cycle, also around a stable point. Where that start leads
    elsewhere, a start beside an unstable point finds the cycle that grows out of it.
    """
    network, roots, chosen = survey.network, survey.roots, survey.centres
    found, outcome = np.full((3, roots.cells), np.nan), np.full(roots.cells, "no start", object)
    for factor in _START_FACTORS:
        starts = roots.states[chosen]
        starts[:, network.species_index("E")] *= factor
        overrides = {key: values[chosen] for key, values in roots.overrides.items()}
        *measured, ending = find_cycles(network, starts, "E", settle, overrides)
        cells = roots.cell[chosen]
        found[:, cells] = measured
        # That the second start comes to rest does not say where the first one was going.
        is_open = np.isin(outcome[cells], ["unsettled", "stiff"]) & (ending == "rest")
        outcome[cells] = np.where(is_open, outcome[cells], ending)
        chosen = chosen[np.isnan(found[0, roots.cell[chosen]]) & ~survey.stable()[chosen]]
    period, low, high = found
    phase = survey.phases()
    cycle = {"has_cycle": np.isfinite(period), "period": period, "E_low": low, "E_high": high}
    return columns(phase=phase, **cycle, outcome=outcome)
