"""The keys that several experiments' settings have. Their defaults are in config.yaml."""

from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field

from crossreg.experiments.values import (
    REAL,
    SET,
    WHOLE,
    Count,
    Name,
    NonNegative,
    Positive,
    Range,
    Section,
    Several,
)


def panels(most: int) -> tuple[Any, ...]:
    """For `Annotated[list[...], *panels(4)]`, where a figure has a panel for each entry."""

    def fitting(entries: list[Any]) -> list[Any]:
        if len(entries) > most:
            raise ValueError(
                f"has {len(entries)} entries, but its figure has room for only {most} panels; "
                "put the others in a second run, with a `scenario` name of its own"
            )
        return entries

    return *SET, AfterValidator(fitting), Field(json_schema_extra={"maxItems": most})


PANELS = panels(4)
# The upper ends of ψ_r and ψ_e in the two maps that config.yaml ships with.
NEAR_WINDOW, WIDE_WINDOW = (4.0, 20.0), (22.0, 100.0)


class Optional(Section):
    enabled: bool = True
    """Whether to run it. If not, the figures that need it are skipped."""


class Experiment(Optional):
    # The set in which the paper has it, as the yardstick for a set with a name of the user's.
    published_set: ClassVar[str] = "map"
    # Even with `follow_model: false`, so that a config which has no word of it cannot fail on it.
    always_follows_model: ClassVar[bool] = False

    parameter_set: Name
    """The entry of `parameter_sets` to use."""


class Point(Section):
    psi_r: NonNegative
    """Division rate ψ_r of regulatory cells."""
    psi_e: NonNegative
    """Division rate ψ_e of effector cells."""


class Runs(Section):
    runs: Several
    """Simulated runs at each point."""
    runs_per_job: Count
    """Runs in one job. No result depends on it."""


class Cells(Section):
    cells: tuple[Several, Several]
    """Cells along the horizontal and the vertical axis; each is evaluated at its centre."""
    rows_per_job: Count
    """Rows of cells in one job. No result depends on it."""


class Plane(Cells):
    psi_r: Range
    """The range of ψ_r."""
    psi_e: Range
    """The range of ψ_e."""


class Path(Point):
    factor: Annotated[float, Field(gt=1), REAL]
    """The factor by which a grows along the ray."""


class Sampling(Runs):
    burn_in: NonNegative
    """Time discarded at the start of a run."""
    interval: Positive
    """Time between samples."""
    samples: Annotated[int, Field(ge=8, le=2**53), WHOLE]
    """Samples of a run. The frequency step is 2π / (samples × interval)."""
    omega_max: Positive
    """The highest angular frequency in the table; at most π / (4 × interval)."""
