"""The phases over ψ_r × ψ_e, in the mean field and in both forms of the ESA (Figures 3 and 8)."""

from functools import partial
from typing import Any

import numpy as np

from crossreg.experiments.cycles import cost_of_cycles, cycles_over
from crossreg.experiments.parameter_points import centres
from crossreg.experiments.settings import Experiment, Plane
from crossreg.experiments.setup import Model, Setup, build, resized
from crossreg.experiments.task import Chunks, Cost, Tables, Task, spans
from crossreg.experiments.values import Positive, Several
from crossreg.methods.survey import FIRST_ORDER, RESUMMED
from crossreg.model.network import Network
from crossreg.table import Columns, Table, columns, concatenate
from crossreg.tcells.borders import trace_borders
from crossreg.tcells.phases import EXTINCT, TOLERANT, PhaseSurvey
from crossreg.tcells.swapped_esa import SWAPPED

_CELLS_IN_MEMORY = 10_000


class Settings(Plane, Experiment):
    """The phase maps of Figures 3 and 8."""

    border_nodes: Several
    """Nodes along each axis of the grid on which the border curves are found."""
    cycle_cells: Several = 50
    """Cells along each axis of the grid on which a stable cycle is sought in phase I."""
    settle: Positive = 1000
    """Time that the mean field gets to reach such a cycle."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    grid = settings.model_dump(include={"psi_r", "psi_e", "settle"})
    grid |= {"model": setup.model(), "cells": (cells := settings.cycle_cells)}
    cost = partial(cost_of_cycles, cells**2 // 4, cells, settings.settle)
    return [Task("cycles", find_cycles_in_i, grid, cost), *plan_map(settings, setup)]


def plan_map(settings: Settings, setup: Setup) -> list[Task]:
    plane = {"model": setup.model(), "psi_r": settings.psi_r, "psi_e": settings.psi_e}
    nodes = settings.border_nodes
    tasks = [
        Task(
            "borders",
            find_borders,
            {**plane, "nodes": nodes},
            partial(Cost, other_seconds=3 + 5e-5 * nodes**2, memory_mb=2e-3 * nodes**2),
        )
    ]
    for start, stop in spans(settings.cells[1], settings.rows_per_job):
        tile = {**plane, "cells": settings.cells, "rows": [start, stop]}
        cost = partial(tile_cost, (stop - start) * settings.cells[0])
        tasks.append(Task(f"rows{start}-{stop}", classify_tile, tile, cost))
    return tasks


def esa_task(window: Any, setup: Setup, size: float, cells: int) -> Task:
    """The phases at another clone size, on a square grid, for drawing the ESA's borders."""
    tile = {"psi_r": window.psi_r, "psi_e": window.psi_e, "cells": [cells] * 2, "rows": [0, cells]}
    arguments = {**tile, "model": setup.model(), "size": size}
    return Task(f"esa{size:g}", classify_resized, arguments, partial(tile_cost, cells**2))


def tile_cost(cells: int) -> Cost:
    return Cost(other_seconds=8e-5 * cells, memory_mb=100 + 3e-4 * cells, result_mb=1.3e-4 * cells)


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    chunks = iter(chunks)
    return {"cycles": next(chunks)[1], **gather_map(chunks)}


def gather_map(chunks: Chunks) -> Tables:
    results = (result for _, result in chunks)
    return {"borders": next(results), "": results}


def classify_tile(model: Model, **tile: Any) -> Columns:
    return classify_rows(build(model), **tile)


def classify_rows(
    network: Network, psi_r: list[float], psi_e: list[float], cells: list[int], rows: list[int]
) -> Columns:
    x, y = centres(psi_r, cells[0]), centres(psi_e, cells[1])[slice(*rows)]
    bands = spans(len(y), max(1, _CELLS_IN_MEMORY // len(x)))
    return concatenate(classify(network, *np.meshgrid(x, y[slice(*band)])) for band in bands)


def classify_resized(model: Model, size: float, **tile: Any) -> Columns:
    return columns(size=size, **classify_tile(resized(model, size), **tile))


def classify(network: Network, psi_r: np.ndarray, psi_e: np.ndarray) -> Columns:
    """The phases of the cells [row, cell]."""
    survey = PhaseSurvey.over(network, psi_r=psi_r, psi_e=psi_e)
    stable = survey.stable()
    table = columns(psi_r=psi_r.ravel(), psi_e=psi_e.ravel(), phase=survey.phases())
    for theory in (FIRST_ORDER, RESUMMED):
        corrected = survey.stable(theory)
        table[f"phase_{theory}"] = survey.phases(theory)
        rescued = corrected & ~stable & (survey.kinds != EXTINCT)
        table[f"formal_{theory}"] = survey.count(rescued) > 0
    tolerant = survey.kinds == TOLERANT
    table["tolerant_points"] = survey.count(tolerant)
    table["xi_is_covariance"] = (table["tolerant_points"] == 0) | (
        survey.count(tolerant & stable) > 0
    )
    table["marginal"] = survey.count(survey.points.marginal) > 0
    table[f"phase_{SWAPPED}"] = survey.phases(SWAPPED)
    return table


def find_cycles_in_i(
    model: Model, psi_r: list[float], psi_e: list[float], cells: int, settle: float
) -> Columns:
    table = cycles_over(build(model), centres(psi_r, cells), centres(psi_e, cells), settle, "I")
    return Table(table).select(table["phase"] == "I").columns


def find_borders(model: Model, **grid: Any) -> Columns:
    return borders_of(build(model), **grid)


def borders_of(network: Network, psi_r: list[float], psi_e: list[float], nodes: int) -> Columns:
    ranges = {"psi_r": psi_r, "psi_e": psi_e}
    axes = {key: np.linspace(low, high, nodes) for key, (low, high) in ranges.items()}
    curves = [
        columns(curve=number, kind=kind, psi_r=points[:, 0], psi_e=points[:, 1])
        for number, (kind, points) in enumerate(trace_borders(network, axes))
    ]
    none = columns(curve=0, kind="", psi_r=np.zeros(0), psi_e=np.zeros(0))
    return concatenate([none, *curves])
