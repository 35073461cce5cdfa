"""Figure 1: who divides on an antigen-presenting cell."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crossreg.figures.cells import Position, arrow, canvas, presenting_cell, t_cell, text
from crossreg.figures.style import MUTED, PAGE, SPECIES


def draw() -> Figure:
    figure, axes = canvas(PAGE, 2.3)
    scenes = [
        (1.05, "E--", "E without R", "E divides"),
        (3.45, "RE-", "E and R together", "R divides, E does not"),
        (5.95, "R--", "R without E", "no division"),
    ]
    seats = []
    for letter, (x, bound, heading, outcome) in zip("abc", scenes, strict=True):
        seats.append(presenting_cell(axes, (x, 0.85), bound, size=0.33))
        text(axes, (x, 2.15), rf"$\mathbf{{({letter})}}$  {heading}", size=10)
        text(axes, (x, 0.16), outcome, size=10, style="italic")
    _divide(axes, seats[0][0], "E")
    _divide(axes, seats[1][0], "R")

    (rx, ry), (ex, ey) = seats[1][:2]
    arrow(axes, (ex + 0.01, ey + 0.16), (rx - 0.15, ry - 0.04), -0.35, color=SPECIES["E"])
    inhibits = {"arrowstyle": "|-|,widthA=0,widthB=0.4", "color": SPECIES["R"]}
    arrow(axes, (rx - 0.14, ry + 0.08), (ex - 0.16, ey + 0.06), 0.9, **inhibits)
    text(axes, (ex - 0.06, ry + 0.2), "suppresses", color=SPECIES["R"], size=8.5)
    text(axes, (ex - 0.14, ey + 0.5), "helps", color=SPECIES["E"], size=8.5)

    x, y = seats[2][2]
    text(axes, (x + 0.17, y + 0.72), "one of\n$s$ sites", color=MUTED, size=8.5, va="bottom")
    arrow(axes, (x + 0.17, y + 0.7), (x + 0.02, y + 0.12), arrowstyle="-", color=MUTED, lw=0.5)
    return figure


def _divide(axes: Axes, parent: Position, species: str) -> None:
    x, y = parent
    for rise in (0.32, 0.0):
        arrow(axes, (x + 0.14, y + rise / 5), (x + 0.6, y + rise * 0.85))
        t_cell(axes, (x + 0.73, y + rise), species, 0.127)
