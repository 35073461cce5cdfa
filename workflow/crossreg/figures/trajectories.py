"""Parts of the figures that show runs and orbits."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures.style import (
    CELLS,
    COLUMN,
    DENSITY,
    INK,
    PAGE,
    SPECIES,
    density,
    panels,
    series,
    time_axis,
)

# The species' colours, darkened to show on top of a run.
_LEVELS = {"E": "#6B2F00", "R": "#003959"}

_MOST_PANELS = 12


def run_with_levels(axes: Axes, run: DataFrame, fixed_points: DataFrame) -> None:
    """Both species against time, with lines at the stable fixed points."""
    for species, colour in SPECIES.items():
        label = f"{CELLS[species]}, {DENSITY[species]}"
        axes.plot(run["time"], density(run, species), color=colour, lw=0.6, label=label)
        for level in set(density(fixed_points[fixed_points["stable"]], species)):
            label = f"stable level of ${species.lower()}$"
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


def species_panels(species: list[str]) -> tuple[Figure, dict[str, tuple[Axes, str]]]:
    """A panel of counts against time and a colour, for each of the first species."""
    shown = species[:_MOST_PANELS]
    cols = min(len(shown), 2)
    rows = -(-len(shown) // cols)
    width = COLUMN if cols == 1 else PAGE
    figure, axes = panels(width, 0.6 + 1.9 * rows, rows, cols)
    for unused in axes[len(shown) :]:
        unused.remove()
    if len(species) > len(shown):
        figure.suptitle(f"The first {len(shown)} of {len(species)} species", fontsize="medium")
    by_species = {}
    for index, key in enumerate(shown):
        axes[index].set(xlabel="time $t$", ylabel=f"count of {key}")
        by_species[key] = axes[index], SPECIES.get(key, series(index)["color"])
    return figure, by_species


def draw_mean_field(axes: Axes, solution: DataFrame, key: str) -> None:
    if len(solution):
        axes.plot(solution["time"], solution[key], color=INK, ls="--", label="mean field")
    else:
        axes.plot([], [], " ", label="the mean field has no solution")
