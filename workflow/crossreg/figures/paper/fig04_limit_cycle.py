"""Figure 4: the limit cycle."""

from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures.style import COLUMN, INK, MUTED, density, legend_below, panels, point_label
from crossreg.figures.trajectories import mark_centre, orbit


def draw(cycle_ode: DataFrame, cycle_orbit: DataFrame, cycle_fixed_points: DataFrame) -> Figure:
    figure, (axes,) = panels(COLUMN, 3.3)
    orbit(axes, cycle_ode, color=MUTED, lw=0.5, label="mean-field solution")
    heading = (
        f"{point_label(cycle_ode.attrs['settings'])}, phase {cycle_fixed_points['phase'].iloc[0]}"
    )
    if len(cycle_orbit):
        period = cycle_orbit["time"].iloc[-1]
        orbit(axes, cycle_orbit, color=INK, lw=1.3, label=f"limit cycle, period $t$ = {period:.2f}")
        e, r = (density(cycle_orbit, species).to_numpy() for species in "ER")
        for i in (len(e) // 15, len(e) * 9 // 10):
            head = {"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", (e[i + 1], r[i + 1]), (e[i], r[i]), arrowprops=head, size=12)
        responses = cycle_fixed_points.query("kind == 'responsive' and stable")
        if len(responses):
            level = density(responses, "E").iloc[0]
            heading += f",\nsince the response at $e$ = {level:.3g}, $r$ = 0 is stable too"
    else:
        heading += ", no cycle"
    mark_centre(axes, cycle_fixed_points)
    axes.set_title(heading)
    legend_below(figure, 2)
    return figure
