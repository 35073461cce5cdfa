"""Runs of a user's model, beside its mean field."""

from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import style

_MOST_PANELS = 12


def draw(own_runs: DataFrame, own_runs_ode: DataFrame) -> Figure:
    species = [key for key in own_runs.columns if key not in ("run", "time")]
    shown = species[:_MOST_PANELS]
    cols = min(len(shown), 2)
    rows = -(-len(shown) // cols)
    figure, axes = style.panels(
        style.COLUMN if cols == 1 else style.PAGE, 0.6 + 1.9 * rows, rows, cols
    )
    for index, (panel, key) in enumerate(zip(axes, shown, strict=False)):
        colour = style.SPECIES.get(key, style.series(index)["color"])
        for number, run in own_runs.groupby("run"):
            panel.plot(run["time"], run[key], color=colour, lw=0.6, alpha=0.3 if number else 1)
        if len(own_runs_ode):
            panel.plot(
                own_runs_ode["time"],
                own_runs_ode[key],
                color=style.INK,
                ls="--",
                label="mean field",
            )
        else:
            panel.plot([], [], " ", label="the mean field has no solution")
        panel.plot(
            [], [], color=style.MUTED, lw=0.6, label=f"{own_runs.attrs['settings']['runs']} runs"
        )
        panel.set(xlabel="time $t$", ylabel=f"count of {key}", xlim=(0, own_runs["time"].iloc[-1]))
    for unused in axes[len(shown) :]:
        unused.remove()
    if len(species) > len(shown):
        figure.suptitle(f"The first {len(shown)} of {len(species)} species", fontsize="medium")
    style.legend_below(figure, 2)
    return figure
