"""Figure 2: the four events and their rates."""

from matplotlib.figure import Figure

from crossreg.figures.cells import arrow, canvas, presenting_cell, t_cell, text
from crossreg.figures.style import PAGE, SPECIES

_BIRTH_E = r"$W_1 = \psi_e\, a\, \dfrac{x}{Z} \left(\dfrac{1+x}{Z}\right)^{s-1}$"
_BIRTH_R = r"$W_2 = \psi_r\, a\, \dfrac{y}{Z} \left[1 - \left(\dfrac{1+y}{Z}\right)^{s-1}\right]$"
_ROWS = [
    (2.3, "E", "E--", _BIRTH_E, r"$W_3 = m_e E$"),
    (1.0, "R", "RE-", _BIRTH_R, r"$W_4 = m_r R$"),
]


def draw() -> Figure:
    figure, axes = canvas(PAGE, 3.25)
    for x, heading in [(1.05, "death"), (2.4, "fast binding"), (5.0, "division")]:
        text(axes, (x, 3.08), heading, size=10, style="italic")
    for y, species, bound, birth, death in _ROWS:
        colour = SPECIES[species]
        t_cell(axes, (0.35, y), species, 0.13, dead=True)
        arrow(axes, (1.58, y), (0.52, y), color=colour, lw=1.2)
        text(axes, (1.05, y + 0.17), death, size=10)
        text(axes, (1.05, y - 0.2), rf"${species} \to {species} - 1$")
        t_cell(axes, (1.75, y), species, 0.13)

        arrow(axes, (2.0, y + 0.045), (2.75, y + 0.045))
        arrow(axes, (2.75, y - 0.045), (2.0, y - 0.045))
        text(axes, (2.38, y + 0.2), f"$q_{species.lower()}$", size=10)
        presenting_cell(axes, (3.35, y - 0.06), bound, size=0.27)

        arrow(axes, (3.9, y), (6.22, y), color=colour, lw=1.2)
        text(axes, (5.05, y + 0.09), birth, size=10, va="bottom")
        text(axes, (5.05, y - 0.2), rf"${species} \to {species} + 1$")
        for x in (6.42, 6.72):
            t_cell(axes, (x, y), species, 0.13)
    text(axes, (PAGE / 2, 0.2), r"$x = q_e E, \quad y = q_r R, \quad Z = 1 + x + y$", size=10)
    return figure
