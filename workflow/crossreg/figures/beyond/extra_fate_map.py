"""The simulated phase map, under the borders of the theories."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox
from pandas import DataFrame

from crossreg.figures import maps, style

_HATCH = "/" * 6
_BAR = {"location": "top", "aspect": 14, "shrink": 0.85, "ticks": [0, 0.5, 1]}
_DARKEST = {
    "tolerant": style.FATES["tolerant"],
    "cycling": "#998800",
    "responsive": style.FATES["responsive"],
    "extinct": "#777777",
}
_THEORIES = {"mean_field": "mean field"} | {
    key: f"ESA, {form}" for key, (form, _) in maps.ESA.items()
}


def draw(
    fate_map: DataFrame,
    fate_map_scores: DataFrame,
    fate_map_esa: DataFrame,
    cycle_map: DataFrame,
    phase_map_borders: DataFrame,
) -> Figure:
    sizes = fate_map.groupby("size", sort=False)
    figure = Figure(figsize=(style.PAGE, 2.3 + 2.05 * len(sizes)))
    above, below = figure.subfigures(
        2, squeeze=False, height_ratios=[1.1 + 1.9 * len(sizes), 1.2 + 0.15 * len(sizes)]
    ).flat
    axes = above.subplots(len(sizes), len(_DARKEST), sharex=True, sharey=True, squeeze=False)
    handles: list[Any] = []
    for row, (size, cells) in enumerate(sizes):
        cells = cells.assign(p_tolerant=cells["p_tolerant"] - cells["p_cycling"])
        for column, (fate, colour) in enumerate(_DARKEST.items()):
            panel = axes[row, column]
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
            elif fate == "cycling":
                coexisting = cycle_map["has_cycle"] & cycle_map["phase"].isin(["I", "III"])
                maps.hatch(panel, cycle_map, coexisting, _HATCH, style.MUTED)
            maps.frame(panel, cells)
            panel.label_outer()
            style.title(panel, len(_DARKEST) * row + column, f"{fate}, size {size:g}")
            if row == 0:
                label = f"fraction at $t$ = {cells.attrs['settings']['horizon']:g}"
                above.colorbar(image, ax=panel, label=label, **_BAR)
    handles.append(
        Patch(fc="none", ec=style.MUTED, lw=0, hatch=_HATCH, label="cycle beside a stable response")
    )
    handles.append(Patch(fc=maps.NO_START, label="no tolerant point to start on"))
    style.legend_below(above, 4, handles)
    _write_scores(below.subplots(), fate_map_scores)
    return figure


def _write_scores(axes: Axes, scores: DataFrame) -> None:
    rows = []
    for size, scored in scores.groupby("size", sort=False):
        for key, words, constant in [
            ("right_tolerance", "right", _percent(*scored.iloc[0][["baseline", "baseline_sem"]])),
            ("balanced_accuracy", "balanced", "50%"),
        ]:
            values = map(_percent, scored[key], scored[f"{key}_sem"])
            rows.append([f"size {size:g}, {words}", *values, constant])
    heads = ["", *(_THEORIES[key] for key in scores["theory"].unique()), "best constant guess"]
    table = axes.table(rows, colLabels=heads, bbox=Bbox.unit(), edges="open", cellLoc="center")
    table.auto_set_font_size(False)
    for column in range(len(heads)):
        table[0, column].visible_edges = "B"
    axes.set_title("How well each theory predicts which runs stay tolerant (the first column)")
    axes.set_axis_off()


def _percent(fraction: float, error: float) -> str:
    return f"{100 * fraction:.1f} ± {max(100 * error, 0.1):.1f}%" if fraction >= 0 else "–"
