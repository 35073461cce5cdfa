"""The settings of the experiments beyond the paper's figures."""

from typing import Annotated

from pydantic import Field

from crossreg.experiments.paper_settings import Experiment, Path, Plane, Point, Runs
from crossreg.experiments.values import SET, Count, NonNegative, Positive, Range, Several, Share

# A figure has room for four panels side by side.
_PANELS = (*SET, Field(max_length=4))


class Bifurcation(Runs, Experiment):
    paths: Annotated[list[Path], *_PANELS]
    """Where each ray starts, and how far it goes."""
    points: Several
    """Values of a at which the mean field is solved."""
    settle: Positive
    """Time that the mean field gets to reach a cycle."""
    simulated_points: Several
    """Values of a at which runs are simulated."""
    burn_in: NonNegative
    """Time discarded at the start of a run."""
    window: Positive
    """Time for which a run is then watched."""
    samples: Several
    """Samples in that window."""


class Forcing(Runs, Point, Experiment):
    duration: Positive
    """Length of the forcing a(t) = a (1 + ε sin ωt)."""
    omegas: Annotated[list[Positive], *SET]
    """Simulated angular frequencies ω."""
    amplitudes: Annotated[list[Share], *SET]
    """Simulated amplitudes ε. Unforced runs are always added."""
    mean_field_points: Several
    """Further frequencies at which the mean-field threshold is found."""


class Lifetimes(Runs, Experiment):
    points: Annotated[list[Point], *_PANELS]
    """One column of the figure for each."""
    sizes: Annotated[list[Positive], *SET]
    """Simulated clone sizes k, with a → k·a and q → q/k."""
    horizon: Positive
    """A run is censored at the time horizon / k, which costs the same at every size."""
    exact_sizes: Annotated[list[Positive], *SET]
    """Sizes for the master equation. One that it refuses keeps a row with the reason."""
    tolerance: Share
    """Largest truncation error of the master equation."""
    max_states: Count
    """Largest state space of the master equation."""


class FateMap(Runs, Plane, Experiment):
    sizes: Annotated[list[Positive], *_PANELS]
    """Clone sizes k."""
    horizon: Positive
    """The time at which a run's fate is read."""
    esa_cells: Several
    """Cells along each axis of the finer grid on which the ESA's borders are found."""


class CycleMap(Plane, Experiment):
    settle: Positive
    """Time that the mean field gets to reach a cycle."""


class Controls(Point, Experiment):
    sizes: Annotated[list[Positive], *SET, Field(min_length=2)]
    """Clone sizes k at which the ESA's correction is computed, at this point."""
    scan_psi_r: Range
    """The range of ψ_r in the scans for phase IV. Each scan rescales it to keep ψ_r q_r / m_r."""
    scan_psi_e: Range
    """The range of ψ_e in those scans."""
    scan_cells: Several
    """Cells along each axis of a scan."""
