"""The cells of the two schematics."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, Polygon

from crossreg.figures.style import INK, MUTED, SPECIES

Position = tuple[float, float]
_SITE_ANGLES = np.radians([90, 210, 330])


def canvas(width: float, height: float) -> tuple[Figure, Axes]:
    """Axes without decoration whose units are inches."""
    figure = Figure(figsize=(width, height))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    axes.set_axis_off()
    return figure, axes


def t_cell(
    axes: Axes, position: Position, species: str, radius: float = 0.115, dead: bool = False
) -> None:
    colour = SPECIES[species]
    look: dict[str, Any] = (
        {"fc": "white", "ls": (0, (2, 1.5)), "lw": 0.9} if dead else {"fc": colour}
    )
    axes.add_patch(Circle(position, radius, ec=colour, zorder=3, **look))
    if dead:
        axes.plot(*position, marker="x", color=colour, ms=50 * radius, mew=0.9, zorder=4)
    else:
        text(axes, position, species, color="white", weight="bold", size=78 * radius, zorder=4)


def presenting_cell(
    axes: Axes, position: Position, bound: str, size: float = 0.3
) -> list[Position]:
    """An APC with three sites, each "E", "R" or "-" for free. Returns where bound cells sit."""
    angle = np.linspace(0, 2 * np.pi, 361)
    outline = size * (0.9 + 0.2 * np.cos(4.5 * (angle - np.pi / 2)) ** 4)
    body = np.column_stack([np.cos(angle), np.sin(angle)]) * outline[:, None] + position
    axes.add_patch(Polygon(body, fc="#E9E6DC", ec=MUTED, lw=0.7, zorder=2))
    text(axes, position, "APC", size=28 * size, zorder=4)
    seats = []
    for direction, occupant in zip(_SITE_ANGLES, bound, strict=True):
        outward = np.array([np.cos(direction), np.sin(direction)])
        seat = position + 1.72 * size * outward
        stalk = np.array([position + size * outward, seat - 0.46 * size * outward])
        arc = direction + np.pi + np.linspace(-0.9, 0.9, 20)
        cup = seat + 0.46 * size * np.column_stack([np.cos(arc), np.sin(arc)])
        for part in (stalk, cup):
            axes.plot(*part.T, color="#444444", lw=4.5 * size, solid_capstyle="round", zorder=1)
        seats.append((float(seat[0]), float(seat[1])))
        if occupant != "-":
            t_cell(axes, seats[-1], occupant, 0.385 * size)
    return seats


def arrow(axes: Axes, start: Position, end: Position, bend: float = 0, **options: Any) -> None:
    look = {"arrowstyle": "-|>", "color": INK, "lw": 0.9, "mutation_scale": 9, **options}
    axes.add_patch(FancyArrowPatch(start, end, connectionstyle=f"arc3,rad={bend}", **look))


def text(axes: Axes, position: Position, words: str, **options: Any) -> None:
    axes.text(*position, words, **{"ha": "center", "va": "center_baseline", **options})
