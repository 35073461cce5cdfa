"""Which clones of a repertoire respond or die out by chance, and what a thymus changes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from pandas import DataFrame

from crossreg.figures import style

_MEAN_FIELD: dict[str, Any] = {"ls": (0, (3, 1.5)), "lw": 0.7}
_BY_SIZE = {
    "responsive": ("responds", style.FATES["responsive"], "s"),
    "by_chance": ("responds by chance", style.SERIES[5], "o"),
    "extinct": ("dies out", style.FATES["extinct"], "^"),
}


def draw(repertoire_sizes: DataFrame, repertoire_conditions: DataFrame) -> Figure:
    figure, axes = style.panels(style.PAGE, 5.6, 2, 3)
    settings, rows = repertoire_sizes.attrs["settings"], repertoire_conditions
    _draw_sizes(axes[0], axes[1], repertoire_sizes)

    everyone = rows.query("sizes == 'all' and ratio == 1")
    first, small = (
        everyone.query("distribution == 'first'"),
        rows.query("sizes == 'small' and keep == 1"),
    )
    for index, (keep, curve) in enumerate(first.groupby("keep", sort=False)):
        _against_thymus(axes[2], curve, "extinct", _treatment(keep), index)
    axes[2].set_ylabel("fraction without effectors")
    style.title(axes[2], 2, "all clones")

    none = small.query("distribution == 'first' and sigma_e == 0")
    for index, (ratio, curve) in enumerate(
        small.query("distribution == 'first' and sigma_e > 0").groupby("ratio")
    ):
        joined = small.loc[[*none.index, *curve.index]]
        _against_thymus(axes[3], joined, "responsive", rf"$\sigma_r = {ratio:g}\,\sigma_e$", index)
    style.title(axes[3], 3, f"clones below the size {settings['small_size']:g}")

    for panel, label in ((4, "first"), (5, "second")):
        chosen = everyone[everyone["distribution"] == label]
        for index, (keep, curve) in enumerate(chosen.groupby("keep", sort=False)):
            _against_thymus(axes[panel], curve, "responsive", _treatment(keep), index)
        style.title(
            axes[panel], panel, "all clones" if label == "first" else "a second distribution"
        )
    for panel in axes[3:]:
        panel.set_ylabel("fraction that responds")
    for panel in axes[2:]:
        panel.legend(loc="best", fontsize="small")

    source = (
        "your own table" if settings["clones_file"] else "distributions that are an illustration"
    )
    figure.suptitle(
        f"Fates at $t$ = {settings['horizon']:g}, of clones from {source}", size="medium"
    )
    expected = Line2D([], [], color=style.MUTED, label="mean field, same clones", **_MEAN_FIELD)
    style.legend_below(figure, 5, [*axes[1].get_legend_handles_labels()[0], expected])
    return figure


def _draw_sizes(fractions: Axes, counts: Axes, sizes: DataFrame) -> None:
    cells = sizes["mean_cells"].clip(lower=1)
    counts.plot(cells, sizes["clones"], color=style.INK, lw=0.8, marker=".", label="all clones")
    for key, (label, colour, marker) in _BY_SIZE.items():
        look: dict[str, Any] = {"color": colour, "marker": marker, "lw": 0.8}
        bars = [sizes[f"p_{key}{end}"] for end in ("", "_low", "_high")]
        style.error_bars(fractions, cells, *bars, **look)
        seen = (bar[sizes[key] > 0] * sizes["clones"][sizes[key] > 0] for bar in bars)
        style.error_bars(counts, cells[sizes[key] > 0], *seen, label=label, **look)
        if key != "by_chance":
            fractions.plot(cells, sizes[f"p_mean_field_{key}"], color=colour, **_MEAN_FIELD)
    fractions.set(ylabel="fraction of the clones of a size", ylim=(-0.03, 1.03))
    counts.set(ylabel="number of clones", yscale="log")
    for axes in (fractions, counts):
        axes.set(xlabel="cells in a clone at the start", xscale="log")
        style.plain_log_ticks(axes)
    settings = sizes.attrs["settings"]
    has_thymus = settings["sigma_e"] or settings["sigma_r"]
    thymus = r"$\sigma_e, \sigma_r$ = {sigma_e:g}, {sigma_r:g}".format(**settings)
    style.title(fractions, 0, thymus if has_thymus else "without a thymus")
    style.title(counts, 1, f"all {sizes['clones'].sum():,} clones")


def _against_thymus(axes: Axes, rows: DataFrame, fate: str, label: str, index: int) -> None:
    """No thymus stands a decade to the left of the weakest one."""
    strengths = rows["sigma_e"][rows["sigma_e"] > 0]
    x, look = rows["sigma_e"].clip(lower=strengths.min() / 10), style.series(index)
    bars = (rows[f"p_{fate}{end}"] for end in ("", "_low", "_high"))
    style.error_bars(axes, x, *bars, label=label, lw=0.8, **look)
    axes.plot(x, rows[f"p_mean_field_{fate}"], color=look["color"], **_MEAN_FIELD)
    axes.set(xscale="log", xlabel=r"effectors from the thymus, $\sigma_e$", ylim=(-0.03, 1.03))
    ticks = np.array(strengths)[len(strengths) > 2 :: 1 + len(strengths) // 4]
    axes.set_xticks([x.min(), *ticks], ["none", *(f"{tick:g}" for tick in ticks)])
    axes.minorticks_off()


def _treatment(keep: Any) -> str:
    return "untreated" if keep == 1 else f"{100 * (1 - keep):.4g}% depleted"
