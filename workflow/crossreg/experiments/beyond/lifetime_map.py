"""The exact time until R or E is lost, over ψ_r × ψ_e and along the borders of the theories."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from crossreg.experiments import exact
from crossreg.experiments.paper.phase_map import classify, esa_task
from crossreg.experiments.parameter_points import centres
from crossreg.experiments.settings import Experiment
from crossreg.experiments.setup import Model, Setup, build, changed, resized, species_columns
from crossreg.experiments.task import Chunks, Cost, Tables, Task, spans
from crossreg.experiments.values import Count, Positive, Range, Several
from crossreg.methods.survey import THEORIES
from crossreg.model.network import Network
from crossreg.table import Columns, Table, columns, concatenate
from crossreg.tcells.phases import PHASE_KEYS, PhaseSurvey

# A border follows a line of equal lifetime if its longest is at most this times its shortest.
EQUAL_WITHIN = 3
_SCAN_CELLS = 400
_TOLERANT = ["II", "III"]


class Settings(exact.Solver, Experiment):
    """The map of exact lifetimes, which only the target `exact` makes."""

    psi_r: Range
    """The range of ψ_r."""
    psi_e: Range
    """The range of ψ_e."""
    cells: tuple[Several, Several]
    """Cells along the horizontal and the vertical axis; each is evaluated at its centre."""
    cells_per_job: Count
    """Cells in one job. No result depends on it."""
    size: Positive
    """The clone size k."""
    esa_cells: Several
    """Cells along each axis of the finer grid on which the ESA's borders are drawn."""
    border_rows: Count
    """Values of ψ_e at which the lifetime is solved on each theory's border."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    model = resized(setup.model(), settings.size)
    shared = {"model": model, "limits": settings.limits(), "psi_r": settings.psi_r}
    plane = {**shared, "psi_e": settings.psi_e, "cells": settings.cells}
    tiles = [
        Task(
            f"cells{a}-{b}",
            solve_cells,
            {**plane, "span": [a, b]},
            partial(_cost, settings, model, a, b),
        )
        for a, b in spans(settings.cells[0] * settings.cells[1], settings.cells_per_job)
    ]
    middle = partial(changed, model, psi_r=sum(settings.psi_r) / 2)
    borders = [
        Task(
            f"border{row}_{theory}",
            solve_border,
            {**shared, "psi_e": psi_e, "theory": theory},
            partial(exact.cost_of, middle(psi_e=psi_e), settings, 2),
        )
        for theory in THEORIES
        for row, psi_e in enumerate(centres(settings.psi_e, settings.border_rows).tolist())
    ]
    return [esa_task(settings, setup, settings.size, settings.esa_cells), *tiles, *borders]


def _cost(settings: Settings, model: Model, first: int, last: int) -> Cost:
    """At the span's middle row, in the middle of the window."""
    psi_e = centres(settings.psi_e, settings.cells[1])[(first + last) // 2 // settings.cells[0]]
    middle = changed(model, psi_r=sum(settings.psi_r) / 2, psi_e=float(psi_e))
    return exact.cost_of(middle, settings, last - first)


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    (_, esa), *rest = chunks
    cells, borders = (
        concatenate(
            columns(size=settings.size, **rows) for task, rows in rest if task.function is f
        )
        for f in (solve_cells, solve_border)
    )
    scores = concatenate(_score(Table(borders), theory) for theory in THEORIES)
    return {"": cells, "esa": esa, "borders": borders, "scores": scores}


def solve_cells(
    model: Model,
    limits: dict[str, Any],
    psi_r: list[float],
    psi_e: list[float],
    cells: list[int],
    span: list[int],
) -> Columns:
    rows, columns_at = np.divmod(np.arange(*span), cells[0])
    x, y = centres(psi_r, cells[0])[columns_at], centres(psi_e, cells[1])[rows]
    return concatenate(_solve_at(build(model), *psi, limits) for psi in zip(x, y, strict=True))


def solve_border(
    model: Model, limits: dict[str, Any], psi_r: list[float], psi_e: float, theory: str
) -> Columns:
    network = build(model)
    # At ψ_r = 0 nothing is solved, which gives the columns to a row that has no border.
    none = Table(columns(theory=theory, side="", **_solve_at(network, 0, psi_e, limits))).select([])
    found = [
        columns(theory=theory, side=side, **_solve_at(network, x, psi_e, limits))
        for side, x in _ends_of_tolerance(network, psi_r, psi_e, theory)
    ]
    return concatenate([none.columns, *found])


def _ends_of_tolerance(
    network: Network, psi_r: list[float], psi_e: float, theory: str
) -> Iterator[tuple[str, float]]:
    """Just inside the outermost borders of a stable tolerant point, where Ξ is a covariance."""

    def is_tolerant(x: np.ndarray) -> np.ndarray:
        survey = PhaseSurvey.over(network, psi_r=x[None], psi_e=np.array(psi_e))
        return np.isin(survey.phases(), _TOLERANT) & np.isin(survey.phases(theory), _TOLERANT)

    x = centres(psi_r, _SCAN_CELLS)
    inside = np.flatnonzero(is_tolerant(x))
    for side, end, outward in [("low", 0, -1), ("high", -1, 1)]:
        if len(inside) and 0 <= inside[end] + outward < len(x):
            near = np.linspace(x[inside[end]], x[inside[end] + outward], 33)
            yield side, float(near[np.flatnonzero(is_tolerant(near)).max(initial=0)])


def _solve_at(network: Network, psi_r: float, psi_e: float, limits: dict[str, Any]) -> Columns:
    x, y = np.full((1, 1), psi_r, np.float64), np.full((1, 1), psi_e, np.float64)
    phases, survey = classify(network, x, y), PhaseSurvey.over(network, psi_r=x, psi_e=y)
    start, row = np.zeros(len(network.species)), exact.unsolved("no tolerant point to start on")
    for centre in survey.centres:
        # Rounding must not remove a species that the point has.
        here = network.with_parameters(psi_r=float(psi_r), psi_e=float(psi_e))
        here = here.starting_at(survey.roots.states[centre].clip(min=1))
        start, row = here.initial_state, exact.solve(here, **limits, decay=False)
    del row["decay_rate"]
    counts = species_columns(network, start.astype(np.int64))
    named = {key: phases[key] for key in ("psi_r", "psi_e", *PHASE_KEYS.values())}
    return columns(**named, E=counts["E"], R=counts["R"], **row)


def _score(borders: Table, theory: str) -> Columns:
    own = borders.where(theory=theory)
    times = own["mean_time"][own["refusal"] == ""]
    shortest, median, longest = np.quantile(times if len(times) else np.nan, [0, 0.5, 1])
    return columns(
        theory=theory,
        points=len(times),
        refused=len(own) - len(times),
        shortest=shortest,
        median=median,
        longest=longest,
        follows_equal_lifetime=len(times) >= 4 and longest <= EQUAL_WITHIN * shortest,
    )
