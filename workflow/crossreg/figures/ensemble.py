"""The picture of `crossreg simulate --plot`."""

from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.trajectories import draw_mean_field, species_panels


def draw(
    runs: DataFrame, mean: DataFrame, spread: DataFrame, mean_field: DataFrame | None = None
) -> Figure:
    figure, panels = species_panels([key for key in mean.columns if key != "time"])
    total, shown = runs.attrs["settings"]["runs"], runs["run"].nunique()
    for key, (axes, colour) in panels.items():
        for _, run in runs.groupby("run"):
            label = f"{shown} of {total} runs" if total > 1 else "the run"
            axes.plot(run["time"], run[key], color=style.MUTED, lw=0.5, label=label)
        if total > 1:
            axes.plot(
                mean["time"], mean[key], color=colour, lw=1.6, label="mean ± standard deviation"
            )
            band = (mean[key] - spread[key]).clip(lower=0), mean[key] + spread[key]
            axes.fill_between(mean["time"], *band, color=colour, alpha=0.25, lw=0)
        if mean_field is not None:
            draw_mean_field(axes, mean_field, key)
        axes.margins(x=0)
    style.legend_below(
        figure, 3 if len(panels) > 1 else 2, figure.axes[0].get_legend_handles_labels()[0]
    )
    return figure
