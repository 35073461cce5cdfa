"""Which phases a model has at all, and where: over a far wider plane than the maps."""

from functools import partial
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from crossreg.experiments.settings import Optional
from crossreg.experiments.setup import Model, Setup, build
from crossreg.experiments.task import Chunks, Cost, Tables, Task
from crossreg.experiments.values import REAL, Name
from crossreg.table import Columns, columns
from crossreg.tcells.atlas import PHASES, REACH, chart


class Settings(Optional):
    """Where each phase exists, for the comparison of scenarios."""

    published_set: ClassVar[str] = "map"

    parameter_set: Name | None = None
    """The entry of `parameter_sets` to use; that of `phase_map` if null."""
    reach: Annotated[float, Field(ge=2, le=1e6), REAL] = REACH
    """The search goes up to ψ_e a q_e/m_e = reach, and ψ_r a q_r/m_r = 30 × reach."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    arguments = {"model": setup.model(), "reach": settings.reach}
    return [Task("stretches", find_stretches, arguments, partial(Cost, other_seconds=3))]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    return {"": (result for _, result in chunks)}


def find_stretches(model: Model, reach: float) -> Columns:
    found = [s for s in chart(build(model), reach).stretches if s.phase in PHASES]
    phase, _, psi_e, low, high = map(np.array, zip(*found, strict=True))
    return columns(phase=phase, psi_e=psi_e, psi_r_from=low, psi_r_to=high)
