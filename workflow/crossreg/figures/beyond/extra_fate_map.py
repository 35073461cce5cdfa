"""The simulated phase map, under the borders of the theories."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from pandas import DataFrame

from crossreg.figures import maps, style

_HATCH = "/" * 6
_BAR = {"location": "top", "aspect": 18, "shrink": 0.85, "ticks": [0, 0.5, 1]}
_DARKEST = {**style.FATES, "extinct": "#777777"}


def draw(
    fate_map: DataFrame,
    fate_map_scores: DataFrame,
    fate_map_esa: DataFrame,
    cycle_map: DataFrame,
    phase_map_borders: DataFrame,
) -> Figure:
    sizes = fate_map.groupby("size", sort=False)
    figure, axes = style.panels(
        style.PAGE, 1.2 + 2.5 * len(sizes), len(sizes), 3, sharex=True, sharey=True
    )
    handles: list[Any] = []
    for row, (size, cells) in enumerate(sizes):
        for column, (fate, colour) in enumerate(_DARKEST.items()):
            panel = axes[3 * row + column]
            shades = LinearSegmentedColormap.from_list(fate, ["white", colour]).with_extremes(
                bad=maps.NO_START
            )
            image = maps.show(
                panel, cells, maps.grid(cells, cells[f"p_{fate}"]), cmap=shades, vmin=0, vmax=1
            )
            handles += maps.draw_borders(panel, phase_map_borders)
            if fate == "tolerant":
                unknown = cells[(cells["stiff"] > 0) | cells["marginal"]]
                handles += maps.mark_cells(panel, unknown, "x", "stiff or marginal")
                handles += maps.draw_esa_borders(panel, fate_map_esa[fate_map_esa["size"] == size])
            else:
                coexisting = cycle_map["has_cycle"] & cycle_map["phase"].isin(["I", "III"])
                maps.hatch(panel, cycle_map, coexisting, _HATCH, style.INK)
            if fate == "responsive":  # where there is room
                _write_scores(panel, fate_map_scores[fate_map_scores["size"] == size])
            maps.frame(panel, cells)
            panel.label_outer()
            style.title(panel, 3 * row + column, f"{fate}, size $k$ = {size:g}")
            if row == 0:
                label = f"fraction {fate} at $t$ = {cells.attrs['settings']['horizon']:g}"
                figure.colorbar(image, ax=panel, label=label, **_BAR)
    handles.append(
        Patch(fc="none", ec=style.INK, lw=0, hatch=_HATCH, label="cycle beside a stable response")
    )
    handles.append(Patch(fc=maps.NO_START, label="no tolerant point to start on"))
    style.legend_below(figure, 4, handles)
    return figure


def _write_scores(axes: Axes, scores: DataFrame) -> None:
    names = {"mean_field": "mean field"} | {theory: name for theory, (name, _) in maps.ESA.items()}
    if not scores["runs"].any():
        return
    rows: list[tuple[str, ...]] = [("tolerance:", "right", "balanced")]
    for score in scores.itertuples():
        rows.append(
            (
                names[score.theory],
                _percent(score.right_tolerance),
                _percent(score.balanced_accuracy),
            )
        )
    rows.append(("constant", _percent(scores["baseline"].iloc[0]), _percent(0.5)))
    errors = (scores[f"{key}_sem"].max() for key in ("right_tolerance", "balanced_accuracy"))
    rows.append(("±", *map(_percent, errors)))
    look: dict[str, Any] = {
        "transform": axes.transAxes,
        "va": "bottom",
        "size": 6,
        "linespacing": 1.1,
    }
    for x, side, column in zip(
        (0.42, 0.78, 0.99), ("left", "right", "right"), zip(*rows, strict=True), strict=True
    ):
        axes.text(x, 0.09, "\n".join(column), ha=side, **look)


def _percent(fraction: float) -> str:
    return f"{fraction:.1%}" if fraction >= 0 else "–"
