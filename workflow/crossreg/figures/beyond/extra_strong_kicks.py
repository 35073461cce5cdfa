"""Figure 9 under the other reading of its kicks, with all three outcomes."""

from matplotlib.figure import Figure

from crossreg.figures import style
from crossreg.figures.shares import plot_shares
from crossreg.table import Table


def draw(strong_kicks: Table) -> Figure:
    sweeps, settings = strong_kicks.groups("duration"), strong_kicks.settings
    figure, axes = style.panels(style.PAGE, 2.7, cols=len(sweeps), sharey=True)
    for index, (panel, sweep) in enumerate(zip(axes, sweeps, strict=True)):
        plot_shares(panel, sweep["kicks"], sweep, {fate: fate for fate in style.FATES})
        look = {"color": style.MUTED, "ls": (0, (3, 2)), "lw": 0.7, "zorder": 1}
        panel.axvline(sweep["mean_field_threshold"][0], label="mean-field threshold", **look)
        panel.set_xscale("symlog", linthresh=1, linscale=0.4)
        panel.xaxis.set_major_formatter("{x:g}")
        panel.set_xlim(-0.4, 1.5 * max(1, sweep["kicks"][-1]))
        panel.set_xlabel("number of kicks, $T_s/T$")
        style.title(panel, index, f"$T_s$ = {sweep['duration'][0]:g}")
    axes[0].set_ylabel("share of runs")
    heading = f"{style.point_label(settings)}, a kick keeps {100 * settings['keep']:g}%"
    figure.suptitle(heading, fontsize="medium")
    style.legend_below(figure, 4)
    return figure
