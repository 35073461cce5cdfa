"""Rays of growing a. In the mean field, k·a is the same as k·ψ_r and k·ψ_e (Figures 3 and 8)."""

from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator

from crossreg.experiments.paper.phase_map import classify
from crossreg.experiments.settings import Experiment, Path
from crossreg.experiments.setup import Model, Setup, build
from crossreg.experiments.task import Chunks, Tables, Task
from crossreg.experiments.values import WHOLE, Several, distinct
from crossreg.table import Columns, columns


class Ray(Path):
    figure: Annotated[Literal[3, 8], WHOLE]
    """The figure whose maps show the ray."""


class Settings(Experiment):
    """The rays of growing a in Figures 3 and 8."""

    paths: Annotated[list[Ray], AfterValidator(distinct)]
    """Where each ray starts, and how far it goes."""
    points: Several
    """Points along a ray."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    paths = [[ray.psi_r, ray.psi_e, ray.factor] for ray in settings.paths]
    arguments = {"model": setup.model(), "paths": paths, "points": settings.points}
    return [Task("phases", follow_rays, arguments)]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    return {"": (result for _, result in chunks)}


def follow_rays(model: Model, paths: list[list[float]], points: int) -> Columns:
    psi_r, psi_e, last = np.reshape(paths, (-1, 3)).T
    factor = np.linspace(1, last, points, axis=1)
    phases = classify(build(model), psi_r[:, None] * factor, psi_e[:, None] * factor)
    return columns(ray=np.repeat(np.arange(len(paths)), points), factor=factor.ravel(), **phases)
