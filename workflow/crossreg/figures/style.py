"""The colours, sizes and labels that all figures share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import LogLocator

from crossreg.arguments import refusal

if TYPE_CHECKING:
    from pandas import DataFrame  # the schematics do without

# Widths in inches.
COLUMN, PAGE = 3.4, 7.0

# From Okabe and Ito's palette and Paul Tol's, both safe for colour-blind readers.
SPECIES = {"E": "#D55E00", "R": "#0072B2"}
CELLS = {"E": "effectors", "R": "regulators"}
PHASES = {"0": "#E2E2E2", "I": "#F5B79E", "II": "#9CC3E6", "III": "#2A9D7C", "IV": "#F4ECAE"}
FATES = {"tolerant": SPECIES["R"], "responsive": SPECIES["E"], "extinct": "#555555"}
SERIES = ("#332288", "#44AA99", "#AA4499", "#999933", "#88CCEE", "#882255")
MARKERS = ("o", "s", "^", "D", "v", "P")
INK, MUTED = "#000000", "#777777"

PSI_R, PSI_E = r"$\psi_r$", r"$\psi_e$"
DENSITY = {"E": r"$e = E/\Omega_e$", "R": r"$r = R/\Omega_r$"}


def panels(width: float, height: float, rows: int = 1, cols: int = 1, **options: Any) -> Any:
    """A figure, and its axes as a flat list."""
    figure = Figure(figsize=(width, height))
    return figure, list(figure.subplots(rows, cols, squeeze=False, **options).flat)


def title(axes: Axes, index: int, text: str = "") -> None:
    axes.set_title(rf"$\mathbf{{({chr(ord('a') + index)})}}$  {text}")


def point_label(point: Any) -> str:
    return rf"$[\psi_r, \psi_e] = [{point['psi_r']:g}, {point['psi_e']:g}]$"


def series(index: int) -> dict[str, Any]:
    """The colour and marker of one of several curves."""
    return {"color": SERIES[index % len(SERIES)], "marker": MARKERS[index % len(MARKERS)]}


def one_of_many(index: int) -> tuple[str, dict[str, Any]]:
    """A marker and the look of a line, for more curves than there are colours."""
    cycles, position = divmod(index, len(SERIES))
    look = {"color": SERIES[position], "ls": ("-", "--", "-.", ":")[cycles % 4]}
    return MARKERS[(position + cycles) % len(MARKERS)], look


def density(table: DataFrame, species: str) -> Any:
    """Counts in the paper's units."""
    return table[species] / table.attrs["settings"][f"omega_{species.lower()}"]


def time_axis(axes: Axes, table: DataFrame, label: str = "time $t$") -> None:
    """Time t below, and the paper's τ above."""
    unit = table.attrs["settings"]["omega_e"]
    axes.set_xlabel(label)
    top = axes.secondary_xaxis("top", functions=(lambda t: t / unit, lambda tau: tau * unit))
    top.set_xlabel(r"$\tau = t/\Omega_e$", fontsize="small", labelpad=3)
    top.tick_params(labelsize="small", pad=1.5)


def legend_below(figure: Figure | SubFigure, columns: int, handles: Any = None) -> None:
    """One legend for all panels, outside them, so that it never hides data."""
    if handles is None:
        handles = [h for axes in figure.axes for h in axes.get_legend_handles_labels()[0]]
    unique = {handle.get_label(): handle for handle in handles}
    figure.legend(unique.values(), unique, loc="outside lower center", ncols=columns)


def error_bars(axes: Axes, x: Any, y: Any, low: Any, high: Any, **options: Any) -> None:
    errors = [(y - low).clip(lower=0), (high - y).clip(lower=0)]
    axes.errorbar(x, y, errors, **{"elinewidth": 0.7, "capsize": 1.5, "ms": 3.2, **options})


def plain_log_ticks(axes: Axes) -> None:
    """For a narrow panel with a logarithmic x axis, whose minor labels would overlap."""
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 40 * low else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")


def given_or_new(axes: Axes | None) -> Axes:
    """New ones come from pyplot, so that a notebook shows them."""
    if axes is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(axes, Axes):
        raise refusal("ax", "matplotlib axes, as from plt.subplots()", axes)
    return axes


def verbatim(name: str) -> str:
    """Matplotlib would read a formula between dollar signs, and hide a label that starts with _."""
    return " " * name.startswith("_") + name.replace("$", r"\$")
