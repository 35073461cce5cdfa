"""The settings of the experiments that work on any model."""

from typing import Annotated

from pydantic import AfterValidator, Field

from crossreg.experiments.paper_settings import Cells, Sampling
from crossreg.experiments.values import Count, Positive, Real, Section, Several, Text, Whole, rising


class OwnModel(Section):
    file: Text | None
    """A YAML or SBML file. Giving one adds the target `own`."""
    parameters: dict[str, Real]
    """Values in place of the file's."""
    initial: dict[str, Whole]
    """Initial counts in place of the file's."""


class Optional(Section):
    enabled: bool
    """Whether to make this figure."""


class Axis(Section):
    parameter: Text
    """A parameter of the model."""
    range: Annotated[tuple[Real, Real], AfterValidator(rising)]
    """Its range."""


class OwnMap(Cells, Optional):
    x: Axis | None
    """The horizontal axis."""
    y: Axis | None
    """The vertical axis."""


class OwnRuns(Optional):
    runs: Annotated[Count, Field(le=100)]
    """Runs to show."""
    t_end: Positive
    """Length of a run."""
    samples: Several
    """Samples of a run."""


class OwnSpectrum(Sampling, Optional):
    species: Text | None
    """Whose spectrum to show; the first species if null."""
