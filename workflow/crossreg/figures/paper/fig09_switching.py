"""Figure 9: the probability of switching against the number of kicks."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.fractions import plot_switching


def draw(perturbation: DataFrame) -> Figure:
    figure, (axes,) = style.panels(style.COLUMN, 3.4)
    keys = []
    for index, (duration, sweep) in enumerate(perturbation.groupby("duration", sort=False)):
        keys += plot_switching(axes, sweep, f"$T_s$ = {duration:g}", **style.series(index))
    axes.set(ylabel="switching probability $P_c$", xlim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 5, 10]))
    settings = perturbation.attrs["settings"]
    axes.set_title(
        f"{style.point_label(settings)}\nEach kick removes {100 * (1 - settings['keep']):.4g}% of "
        "both kinds of cell.\nThe kicks are evenly spaced over the time $T_s$.",
        fontsize="medium",
    )
    style.legend_below(figure, 2, [*axes.get_legend_handles_labels()[0], *keys])
    return figure
