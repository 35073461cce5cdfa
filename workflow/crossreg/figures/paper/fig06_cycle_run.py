"""Figure 6: a run beside the mean field, on the cycle."""

from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.trajectories import mark_centre, orbit


def draw(cycle_ode: DataFrame, cycle_run: DataFrame, cycle_fixed_points: DataFrame) -> Figure:
    figure = Figure(figsize=(style.PAGE, 3.9))
    axes = list(figure.subplot_mosaic("ac;bc", width_ratios=[3, 2]).values())
    axes[1], axes[2] = axes[2], axes[1]
    for panel, (species, colour) in zip(axes, style.SPECIES.items(), strict=False):
        mean_field, run = (style.density(path, species) for path in (cycle_ode, cycle_run))
        panel.plot(cycle_ode["time"], mean_field, color=style.INK, lw=0.5, label="mean field")
        panel.plot(cycle_run["time"], run, color=colour, lw=1.1, label=f"run 0, {species} cells")
        panel.set(xlim=(0, cycle_run["time"].iloc[-1]), ylabel=style.DENSITY[species])
    style.time_axis(axes[0], cycle_run, label="")
    axes[0].tick_params(labelbottom=False)
    axes[1].set_xlabel("time $t$")

    orbit(axes[2], cycle_run, color=style.SERIES[2], lw=0.7, label="run 0, both")
    orbit(axes[2], cycle_ode, color=style.INK, lw=0.5)
    mark_centre(axes[2], cycle_fixed_points)
    headings = [_heading(cycle_run, species, name) for species, name in style.CELLS.items()]
    for index, heading in enumerate([*headings, style.point_label(cycle_run.attrs["settings"])]):
        style.title(axes[index], index, heading)
    style.legend_below(
        figure, 5, [h for panel in axes for h in panel.get_legend_handles_labels()[0]]
    )
    return figure


def _heading(run: DataFrame, species: str, name: str) -> str:
    gone = run["time"][run[species] == 0]
    return f"{name}, lost at $t$ = {gone.min():.0f}" if len(gone) else name
