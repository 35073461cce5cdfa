"""Where in ψ_r × ψ_e the mean field has a stable cycle."""

from functools import partial

from crossreg.experiments.cycles import cost_of_cycles, cycles_over
from crossreg.experiments.parameter_points import centres
from crossreg.experiments.settings import Experiment, Plane
from crossreg.experiments.setup import Model, Setup, build
from crossreg.experiments.task import Chunks, Tables, Task, spans
from crossreg.experiments.values import Positive
from crossreg.table import Columns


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
    x, y = centres(psi_r, cells[0]), centres(psi_e, cells[1])[slice(*rows)]
    return cycles_over(build(model), x, y, settle)
