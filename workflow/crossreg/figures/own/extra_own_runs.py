"""Runs of a user's model, beside its mean field."""

from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.trajectories import draw_mean_field, species_panels


def draw(own_runs: DataFrame, own_runs_ode: DataFrame) -> Figure:
    figure, panels = species_panels([key for key in own_runs.columns if key not in ("run", "time")])
    label = f"{own_runs.attrs['settings']['runs']} runs"
    for key, (panel, colour) in panels.items():
        for number, run in own_runs.groupby("run"):
            panel.plot(run["time"], run[key], color=colour, lw=0.6, alpha=0.3 if number else 1)
        draw_mean_field(panel, own_runs_ode, key)
        panel.plot([], [], color=style.MUTED, lw=0.6, label=label)
        panel.set_xlim(0, own_runs["time"].iloc[-1])
    style.legend_below(figure, 2)
    return figure
