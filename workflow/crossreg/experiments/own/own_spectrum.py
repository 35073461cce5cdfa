"""The spectrum of one species of any model, simulated and in the LNA."""

import numpy as np

from crossreg.experiments.following import Absent, Guide
from crossreg.experiments.own.own_runs import require_noise
from crossreg.experiments.paper import spectrum
from crossreg.experiments.settings import Optional, Sampling
from crossreg.experiments.setup import Setup, build
from crossreg.experiments.task import Chunks, Tables, Task
from crossreg.experiments.values import Text
from crossreg.table import columns
from crossreg.tcells.points import stable_points


class Settings(Sampling, Optional):
    """The spectrum of `own_model` against the LNA."""

    species: Text | None
    """Whose spectrum to show; the first species if null."""


def adapt(settings: Settings, guide: Guide) -> Settings:
    network = build(guide.setup.model())
    if network.events or network.depends_on_time:
        raise Absent("LNA spectrum", ", since it has events or time in its rates")
    require_noise(network, "spectrum")
    network.species_index(_species(settings, guide.setup))
    if not (points := [point for point in stable_points(network) if point.state.any()]):
        raise Absent("stable fixed point with a species present")
    if np.isnan(points[-1].diffusion).any():
        raise Absent("LNA spectrum", ", since a rate is negative at its fixed point")
    return settings


def check(settings: Settings, setup: Setup) -> None:
    build(setup.model()).require_stochastic()
    spectrum.check_request(settings, setup.model(), _species(settings, setup))


def plan(settings: Settings, setup: Setup) -> list[Task]:
    species = _species(settings, setup)
    return spectrum.plan_runs(settings, setup.model(), setup.sampler, species, ("own_spectrum",))


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    species = _species(settings, setup)
    return {
        "": columns(
            **spectrum.compare_with_lna(settings, setup.model(), species, chunks), species=species
        )
    }


def _species(settings: Settings, setup: Setup) -> str:
    return settings.species or build(setup.model()).species[0]
