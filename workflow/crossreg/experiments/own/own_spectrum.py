"""The spectrum of one species of any model, simulated and in the LNA."""

from crossreg.experiments.paper import spectrum
from crossreg.experiments.settings import Optional, Sampling
from crossreg.experiments.setup import Setup, build
from crossreg.experiments.task import Chunks, Tables, Task
from crossreg.experiments.values import Text
from crossreg.table import columns


class Settings(Sampling, Optional):
    """The spectrum of `own_model` against the LNA."""

    species: Text | None
    """Whose spectrum to show; the first species if null."""


def check(settings: Settings, setup: Setup) -> None:
    build(setup.model()).require_stochastic()
    spectrum.check_request(settings, setup.model(), chosen_species(settings, setup))


def plan(settings: Settings, setup: Setup) -> list[Task]:
    species = chosen_species(settings, setup)
    return spectrum.plan_runs(settings, setup.model(), setup.sampler, species, ("own_spectrum",))


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    species = chosen_species(settings, setup)
    return {
        "": columns(
            **spectrum.compare_with_lna(settings, setup.model(), species, chunks), species=species
        )
    }


def chosen_species(settings: Settings, setup: Setup) -> str:
    return settings.species or build(setup.model()).species[0]
