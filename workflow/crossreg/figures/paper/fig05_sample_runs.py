"""Figure 5: one run in each of several phases."""

from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures.style import PAGE, legend_below, panels, title
from crossreg.figures.trajectories import run_with_levels


def draw(sample_runs: DataFrame, sample_runs_fixed_points: DataFrame) -> Figure:
    runs = sample_runs.groupby(["psi_r", "psi_e"], sort=False)
    rows = -(-len(runs) // 3)
    figure, axes = panels(PAGE, 0.3 + 2.4 * rows, rows, min(len(runs), 3))
    for index, ((psi_r, psi_e), run) in enumerate(runs):
        points = sample_runs_fixed_points.query("psi_r == @psi_r and psi_e == @psi_e")
        run_with_levels(axes[index], run, points)
        title(axes[index], index, f"phase {points['phase'].iloc[0]} at [{psi_r:g}, {psi_e:g}]")
    for unused in axes[len(runs) :]:
        unused.remove()
    legend_below(figure, 4)
    return figure
