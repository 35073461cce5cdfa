"""The settings of the experiments behind the paper's figures. Their defaults are config.yaml."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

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
    Share,
    Whole,
    distinct,
)


class Experiment(Section):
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


class PhaseMap(Plane, Experiment):
    border_nodes: Several
    """Nodes along each axis of the grid on which the border curves are found."""


class Path(Point):
    factor: Annotated[float, Field(gt=1), REAL]
    """The factor by which a grows along the ray."""


class Ray(Path):
    figure: Annotated[Literal[3, 8], WHOLE]
    """The figure whose maps show the ray."""


class Rays(Experiment):
    paths: Annotated[list[Ray], *SET]
    """Where each ray starts, and how far it goes."""
    points: Several
    """Points along a ray."""


class Cycle(Point, Experiment):
    displacement: Positive
    """Both solutions start with this share more E than the fixed point."""
    t_end: Positive
    """Length of the solution and of the run."""
    samples: Several
    """Samples of each."""
    settle: Positive
    """Time that the mean field gets to reach its cycle."""


class SampleRuns(Experiment):
    points: Annotated[list[Point], *SET, Field(max_length=6)]
    """One run and one panel for each."""
    initial_e: Whole
    """E at t = 0."""
    initial_r: Whole
    """R at t = 0."""
    t_end: Positive
    """Length of a run."""
    samples: Several
    """Samples of a run."""


class Escape(Runs, Point, Experiment):
    horizon: Positive
    """Runs that are still tolerant at this time are censored."""
    bin_width: Positive
    """Width of a bin of escape times."""
    aftermath: NonNegative
    """How long run 0 is shown after its escape."""
    samples: Several
    """Samples of run 0."""


class Sweep(Section):
    duration: Positive
    """Length T_s of a run."""
    kicks: Annotated[list[Whole], *SET]
    """Numbers n = T_s/T of kicks."""


class Perturbation(Runs, Point, Experiment):
    keep: Share
    """The share of cells that survive a kick."""
    sweeps: Annotated[list[Sweep], *SET]
    """One curve for each."""
    threshold_limit: Count
    """The mean-field threshold is sought up to this many kicks."""

    @model_validator(mode="after")
    def _one_sweep_for_a_duration(self) -> Self:
        distinct([f"the duration {sweep.duration:g}" for sweep in self.sweeps])
        return self


class Sampling(Runs):
    burn_in: NonNegative
    """Time discarded at the start of a run."""
    interval: Positive
    """Time between samples."""
    samples: Annotated[int, Field(ge=8, le=2**53), WHOLE]
    """Samples of a run. The frequency step is 2π / (samples × interval)."""
    omega_max: Positive
    """The highest angular frequency in the table; at most π / (4 × interval)."""


class Spectrum(Sampling, Point, Experiment):
    pass
