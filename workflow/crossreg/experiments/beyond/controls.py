"""Small calculations that each test one statement of the paper."""

from contextlib import suppress
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from crossreg.errors import InputError
from crossreg.experiments.parameter_points import centres
from crossreg.experiments.settings import Experiment, Point
from crossreg.experiments.setup import Model, Setup, build, changed, resized
from crossreg.experiments.task import Chunks, Cost, Tables, Task
from crossreg.experiments.values import SET, Positive, Range, Several
from crossreg.methods import esa
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.phases import RESPONSIVE, TOLERANT, PhaseSurvey
from crossreg.tcells.points import stable_point


class Settings(Point, Experiment):
    """Small calculations that test single claims of the paper."""

    sizes: Annotated[list[Positive], *SET, Field(min_length=2)]
    """Clone sizes k at which the ESA's correction is computed, at this point."""
    scan_psi_r: Range
    """The range of ψ_r in the scans for phase IV. Each scan rescales it to keep ψ_r q_r / m_r."""
    scan_psi_e: Range
    """The range of ψ_e in those scans."""
    scan_cells: Several
    """Cells along each axis of a scan."""


def check(settings: Settings, setup: Setup) -> None:
    stable_point(build(setup.model(settings)), TOLERANT)


def plan(settings: Settings, setup: Setup) -> list[Task]:
    cells = settings.scan_cells
    plane = {"psi_r": settings.scan_psi_r, "psi_e": settings.scan_psi_e, "cells": cells}
    cost = partial(Cost, other_seconds=1e-4 * cells**2, memory_mb=2e-3 * cells**2)
    return [
        Task("scans", scan_for_phase_four, {"model": setup.model(), **plane}, cost),
        Task(
            "scaling",
            scale_correction,
            {"model": setup.model(settings), "sizes": sorted(settings.sizes)},
        ),
        Task("formulas", compare_eigenvalues, {"model": setup.model(), **plane}, cost),
        Task("rounding", classify_within_rounding, {"model": setup.model()}),
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    return {task.label: result for task, result in chunks}


def scan_for_phase_four(
    model: Model, psi_r: list[float], psi_e: list[float], cells: int
) -> Columns:
    """Remove each asymmetry between E and R in turn."""
    p, rows = model["parameters"], []
    for label, change in {
        "as given": {},
        "q_r = q_e": {"q_r": p["q_e"]},
        "m_r = m_e": {"m_r": p["m_e"]},
    }.items():
        network = build(changed(model, **change))
        scale = p["q_r"] / p["m_r"] * network.parameters["m_r"] / network.parameters["q_r"]
        survey = PhaseSurvey.over(
            network, psi_r=scale * centres(psi_r, cells)[None], psi_e=centres(psi_e, cells)[:, None]
        )
        phases = survey.phases()
        rows.append(columns(scan=label, cells=len(phases), cells_in_iv=np.sum(phases == "IV")))
    return concatenate(rows)


def classify_within_rounding(model: Model) -> Columns:
    """The phases of all that would be printed as the point of Figure 6, [2.2, 11.0]."""
    x, y = np.meshgrid(*(centres([value - 0.05, value + 0.05], 40) for value in (2.2, 11)))
    phases = PhaseSurvey.over(build(model), psi_r=x, psi_e=y).phases()
    return columns(psi_r=x.ravel(), psi_e=y.ravel(), phase=phases)


def scale_correction(model: Model, sizes: list[float]) -> Columns:
    """NaN at a size without a stable tolerant point: a variant may have other phases there."""
    first_order, resummed = np.full((2, len(sizes)), np.nan)
    for i, size in enumerate(sizes):
        with suppress(InputError):
            point = stable_point(build(resized(model, size)), TOLERANT)
            first_order[i] = abs(esa.first_order(point)[0] - point.eigenvalues[0])
            resummed[i] = np.abs(esa.resummed_roots(point) - point.eigenvalues[0]).min()
    return columns(size=sizes, first_order=first_order, resummed=resummed)


def compare_eigenvalues(
    model: Model, psi_r: list[float], psi_e: list[float], cells: int
) -> Columns:
    """The paper's closed forms at (E*, 0), per unit t, against the computed Jacobian."""
    survey = PhaseSurvey.over(
        build(model), psi_r=centres(psi_r, cells)[None], psi_e=centres(psi_e, cells)[:, None]
    )
    chosen = survey.kinds == RESPONSIVE
    p = {**model["parameters"], **{key: v[chosen] for key, v in survey.roots.overrides.items()}}
    ratio = p["m_e"] / (p["a"] * p["q_e"] * p["psi_e"])
    first = p["m_e"] * (ratio - 1)
    second = p["q_r"] * p["psi_r"] * p["a"] * (ratio - ratio ** p["s"]) - p["m_r"]
    computed = survey.points.eigenvalues[chosen]
    gaps = [np.abs(computed - value[:, None]).min(axis=1) for value in (first, second)]
    return columns(
        points=chosen.sum(),
        largest_difference=np.max(gaps, initial=0),
        first_is_negative=np.all(first < 0),
    )
