"""Our hypothesis about Figure 8, beside the correct form and beside runs."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import maps, style
from crossreg.figures.fractions import plot_fractions

_FORMS = {
    "phase_esa_first_order": "ESA, first order: $V^{-1} \\hat{K} V$",
    "phase_esa_swapped": "a possible algebra mistake: $V \\hat{K} V^{-1}$",
}


def draw(
    island_map: DataFrame, island_borders: DataFrame, island_runs: DataFrame, island_run: DataFrame
) -> Figure:
    figure, axes = style.panels(style.PAGE, 6.4, 2, 2, height_ratios=[1.7, 1])
    ray = island_runs[island_runs["role"] == "ray"].assign(ray=0)
    spread = island_runs[island_runs["role"] == "island"]
    handles: list[Any] = [*maps.phase_handles()]
    for index, (column, heading) in enumerate(_FORMS.items()):
        handles += maps.paint_phases(axes[index], island_map, column)
        handles += maps.draw_borders(axes[index], island_borders)
        if column in ray:
            handles += maps.draw_rays(axes[index], ray, column)
            handles += maps.mark_cells(axes[index], spread, "+", "parameter points with runs")
        maps.name_phases(axes[index], island_map, column)
        style.title(axes[index], index, heading)
    if len(ray):
        _draw_run(axes[2], island_run)
        _draw_fates(axes[3], ray, spread)
        handles += axes[3].get_legend_handles_labels()[0]
    else:
        for unused in axes[2:]:
            unused.set_axis_off()
        axes[2].text(0, 1, "This window has no island of II in IV.", va="top")
    style.legend_below(figure, 5, handles)
    return figure


def _draw_run(axes: Axes, run: DataFrame) -> None:
    for species, colour in style.SPECIES.items():
        axes.plot(
            run["time"], style.density(run, species), color=colour, lw=0.8, label=species.lower()
        )
    alive = run["time"][run["E"] > 0].max()
    axes.set(xlim=(0, min(run["time"].iloc[-1], 1.5 * alive)), xlabel="time $t$", ylabel="$e$, $r$")
    axes.legend(loc="upper right")
    psi = run.iloc[0]
    style.title(axes, 2, f"run 0 at the island's centre, [{psi['psi_r']:g}, {psi['psi_e']:g}]")


def _draw_fates(axes: Axes, ray: DataFrame, spread: DataFrame) -> None:
    factor = ray["psi_e"] / ray["psi_e"].iloc[0]
    inside = factor[ray["phase_esa_swapped"] == "II"]
    margin = (factor.iloc[1] - factor.iloc[0]) / 2
    axes.axvspan(1 - margin, inside.min() - margin, color=style.PHASES["IV"], alpha=0.5, lw=0)
    axes.axvspan(
        inside.min() - margin, inside.max() + margin, color=style.PHASES["II"], alpha=0.5, lw=0
    )
    plot_fractions(
        axes, factor, ray, {"both": "both persist", "lost_r": "R is lost", "lost_e": "E is lost"}
    )
    axes.set(
        xlim=(1 - margin, factor.iloc[-1] + margin),
        xlabel="$a$, relative to the ray's start",
        ylabel=f"fraction at $t$ = {ray.attrs['settings']['horizon']:g}",
    )
    both, runs = spread[["both", "runs"]].sum()
    text = f"all over the island, both persist\nin {both} of {runs} runs"
    axes.text(0.97, 0.5, text, transform=axes.transAxes, ha="right", va="center", size="small")
    style.title(axes, 3, "runs along the ray into the island")
