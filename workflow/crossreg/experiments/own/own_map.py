"""Which fixed points of any model are stable, over two of its parameters."""

from collections import Counter
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator

from crossreg.errors import InputError
from crossreg.experiments.parameter_points import centres
from crossreg.experiments.settings import Cells, Optional
from crossreg.experiments.setup import Model, Setup, build
from crossreg.experiments.task import Chunks, Cost, Tables, Task, spans
from crossreg.experiments.values import Real, Section, Text, rising
from crossreg.methods.conservation import conservation_laws
from crossreg.methods.fixed_points.search import find_roots
from crossreg.methods.stability import UNKNOWN
from crossreg.methods.survey import MEAN_FIELD, THEORIES, Survey
from crossreg.model.expression import names_in
from crossreg.table import Columns, columns, concatenate


class Axis(Section):
    parameter: Text
    """A parameter of the model."""
    range: Annotated[tuple[Real, Real], AfterValidator(rising)]
    """Its range."""
    whole: bool = False
    """Whether it takes only whole numbers. A model that refuses others, as for s, implies this."""


class Settings(Cells, Optional):
    """The stable fixed points of `own_model` over two parameters."""

    x: Axis | None
    """The horizontal axis."""
    y: Axis | None
    """The vertical axis."""


def _values(axis: dict[str, Any], cells: int) -> np.ndarray:
    values = centres(axis["range"], cells)
    return np.rint(values) if axis.get("whole") else values


def check(settings: Settings, setup: Setup) -> None:
    network, x, y = build(setup.model()), settings.x, settings.y
    if x is None or y is None or x.parameter == y.parameter:
        raise InputError("give two different parameters as x and y, or set enabled to false")
    axes = {axis.parameter: network.parameters.get(axis.parameter, 0) for axis in (x, y)}
    free = network.with_parameters(**axes)  # of any rule that set them
    starts = [rule for key, rule in free.closed_rules.items() if key in network.initial]
    sets_start = names_in(starts) & {x.parameter, y.parameter}
    if sets_start and len(conservation_laws(network.stoichiometry)):
        raise InputError(
            f"{sets_start.pop()} may change a conserved total, which a map keeps fixed"
        )
    if network.check_parameters:
        for axis, cells in zip((x, y), settings.cells, strict=True):
            for value in _values(axis.model_dump(), min(cells, 1000)):
                network.check_parameters({**network.parameters, axis.parameter: value})
    find_roots(network)


def plan(settings: Settings, setup: Setup) -> list[Task]:
    shared = {"model": setup.model(), **settings.model_dump(include={"x", "y", "cells"})}
    weight = (len(build(setup.model()).species) / 2) ** 4 + 1
    return [
        Task(
            f"rows{start}-{stop}",
            classify_tile,
            {**shared, "rows": [start, stop]},
            partial(_cost, (stop - start) * settings.cells[0], settings.cells[0], weight),
        )
        for start, stop in spans(settings.cells[1], settings.rows_per_job)
    ]


def _cost(cells: int, row: int, weight: float) -> Cost:
    return Cost(0, 1e-4 * weight * cells, 3e-4 * cells + 2e-3 * weight * row, 1e-4 * cells)


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    return {"": (result for _, result in chunks)}


def classify_tile(
    model: Model, x: dict[str, Any], y: dict[str, Any], cells: list[int], rows: list[int]
) -> Columns:
    across, parts = _values(x, cells[0]), []
    for value in _values(y, cells[1])[slice(*rows)]:
        survey = Survey.over(build(model), **{x["parameter"]: across[None], y["parameter"]: value})
        stable = {
            "stable" if theory == MEAN_FIELD else f"stable_{theory}": _describe(
                survey, survey.stable(theory)
            )
            for theory in THEORIES
        }
        count = np.bincount(survey.roots.cell, minlength=len(across))
        marginal = survey.count(survey.points.marginal) > 0
        unknown = {
            "unknown" if theory == MEAN_FIELD else f"unknown_{theory}": survey.count(
                survey.stability(theory) == UNKNOWN
            )
            > 0
            for theory in THEORIES
        }
        parts.append(
            columns(x=across, y=value, fixed_points=count, **stable, marginal=marginal, **unknown)
        )
    return concatenate(parts)


def _describe(survey: Survey, stable: np.ndarray) -> list[str]:
    """Each cell's stable points by the species present: "E; E+R", "2 × X", "empty", "none"."""
    species = np.array(survey.network.species)
    found: list[Counter[str]] = [Counter() for _ in range(survey.roots.cells)]
    for cell, state in zip(survey.roots.cell[stable], survey.roots.states[stable], strict=True):
        found[cell]["+".join(species[state > 0]) or "empty"] += 1
    return [
        "; ".join(key if count == 1 else f"{count} × {key}" for key, count in sorted(cell.items()))
        or "none"
        for cell in found
    ]
