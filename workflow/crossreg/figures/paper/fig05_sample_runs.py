"""Figure 5: one run in each of several phases."""

from matplotlib.figure import Figure

from crossreg.figures.style import PAGE, legend_below, panels, title
from crossreg.figures.trajectories import run_with_levels
from crossreg.table import Table


def draw(sample_runs: Table, sample_runs_fixed_points: Table) -> Figure:
    runs = sample_runs.groups("psi_r", "psi_e")
    rows = -(-len(runs) // 3)
    figure, axes = panels(PAGE, 0.3 + 2.4 * rows, rows, min(len(runs), 3))
    for index, run in enumerate(runs):
        place = run.row()
        points = sample_runs_fixed_points.where(psi_r=place["psi_r"], psi_e=place["psi_e"])
        run_with_levels(axes[index], run, points)
        title(
            axes[index],
            index,
            f"phase {points['phase'][0]} at [{place['psi_r']:g}, {place['psi_e']:g}]",
        )
    for unused in axes[len(runs) :]:
        unused.remove()
    legend_below(figure, 4)
    return figure
