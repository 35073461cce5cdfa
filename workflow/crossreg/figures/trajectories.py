"""Parts of the figures that show runs and orbits."""

from typing import Any

from matplotlib.axes import Axes
from pandas import DataFrame

from crossreg.figures.style import DENSITY, INK, SPECIES, density, time_axis

# The species' colours, darkened to show on top of a run.
_LEVELS = {"E": "#6B2F00", "R": "#003959"}


def run_with_levels(axes: Axes, run: DataFrame, fixed_points: DataFrame) -> None:
    """Both species against time, with lines at the stable fixed points."""
    for species, colour in SPECIES.items():
        axes.plot(run["time"], density(run, species), color=colour, lw=0.6, label=DENSITY[species])
        for level in set(density(fixed_points[fixed_points["stable"]], species)):
            label = f"${species.lower()}^*$, stable fixed point"
            axes.axhline(
                level, color=_LEVELS[species], lw=0.7, ls=(0, (4, 2)), label=label, zorder=3
            )
    axes.set_xlim(0, run["time"].iloc[-1])
    axes.set_ylabel("$e$, $r$")
    time_axis(axes, run)


def orbit(axes: Axes, path: DataFrame, **options: Any) -> None:
    axes.plot(density(path, "E"), density(path, "R"), **options)
    axes.set(xlabel=DENSITY["E"], ylabel=DENSITY["R"])


def mark_centre(axes: Axes, fixed_points: DataFrame) -> None:
    """The tolerant point that is no saddle: open if it is unstable, as in the paper."""
    centre = fixed_points.query("kind == 'tolerant' and shape != 'saddle'").head(1)
    stable = centre["stable"].iloc[0]
    label = f"{'stable' if stable else 'unstable'} {centre['shape'].iloc[0]}"
    orbit(axes, centre, marker="o", ls="", mfc=INK if stable else "white", mec=INK, label=label)
