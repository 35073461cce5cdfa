"""Parts of the figures that show runs and orbits."""

from typing import Any

from matplotlib.axes import Axes

from crossreg.figures.style import DENSITY, INK, SPECIES, density, time_axis
from crossreg.table import Table

# The species' colours, darkened to show on top of a run.
_LEVELS = {"E": "#6B2F00", "R": "#003959"}


def run_with_levels(axes: Axes, run: Table, fixed_points: Table) -> None:
    """Both species against time, with lines at the stable fixed points."""
    for species, colour in SPECIES.items():
        axes.plot(run["time"], density(run, species), color=colour, lw=0.6, label=DENSITY[species])
        for level in set(density(fixed_points.where(stable=True), species)):
            label = f"${species.lower()}^*$, stable fixed point"
            axes.axhline(
                level, color=_LEVELS[species], lw=0.7, ls=(0, (4, 2)), label=label, zorder=3
            )
    axes.set_xlim(0, run["time"][-1])
    axes.set_ylabel("$e$, $r$")
    time_axis(axes, run)


def orbit(axes: Axes, path: Table, **options: Any) -> None:
    axes.plot(density(path, "E"), density(path, "R"), **options)
    axes.set(xlabel=DENSITY["E"], ylabel=DENSITY["R"])


def mark_centre(axes: Axes, fixed_points: Table) -> None:
    """The tolerant point that is no saddle: open if it is unstable, as in the paper."""
    tolerant = fixed_points.where(kind="tolerant")
    centre = tolerant.select(tolerant["shape"] != "saddle").select(slice(1))
    stable = centre["stable"][0]
    label = f"{'stable' if stable else 'unstable'} {centre['shape'][0]}"
    orbit(axes, centre, marker="o", ls="", mfc=INK if stable else "white", mec=INK, label=label)
