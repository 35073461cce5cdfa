"""Switching by a periodic number of APCs."""

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter
from pandas import DataFrame

from crossreg.figures import style


def draw(forcing: DataFrame, forcing_mean_field: DataFrame, forcing_lna: DataFrame) -> Figure:
    figure, (runs, threshold, power) = style.panels(style.PAGE, 2.9, cols=3, sharex=True)
    (_, unforced), *waves = forcing.groupby("amplitude")
    theory, control = forcing_mean_field, unforced.iloc[0]
    runs.axhspan(
        control["p_low"], control["p_high"], color="#DDDDDD", lw=0, label=r"$\varepsilon$ = 0"
    )
    for index, (amplitude, wave) in enumerate(waves):
        look = style.series(index)
        bars = (wave[key] for key in ("omega", "p_switch", "p_low", "p_high"))
        style.error_bars(runs, *bars, lw=0.8, label=rf"$\varepsilon$ = {amplitude:g}", **look)
        if wave["extinct"].any():
            bars = (wave[key] for key in ("omega", "p_extinct", "p_extinct_low", "p_extinct_high"))
            dead = {"color": look["color"], "marker": "x", "ls": ":", "lw": 0.8, "ms": 4.5}
            style.error_bars(runs, *bars, **dead)
            runs.plot([], [], label="fraction extinct", **dead | {"color": style.MUTED})
        threshold.axhline(amplitude, color=look["color"], lw=0.7)
    runs.set(ylabel="switching probability $P_c$", ylim=(-0.03, 1.03))
    threshold.plot(theory["omega"], theory["threshold"], color=style.INK)
    threshold.set(ylabel=r"least $\varepsilon$ that switches", ylim=(0, None))
    power.plot(
        forcing_lna["omega"],
        forcing_lna["power"] / forcing_lna["power"].max(),
        color=style.SPECIES["E"],
    )
    power.set(ylabel=r"$P_E(\omega)$, relative to its peak", ylim=(0, None))

    settings = forcing.attrs["settings"]
    headings = [
        f"runs at [{settings['psi_r']:g}, {settings['psi_e']:g}]",
        "mean field",
        "LNA, unforced",
    ]
    for index, (axes, heading) in enumerate(zip((runs, threshold, power), headings, strict=True)):
        axes.set(xscale="log", xlabel=r"$\omega$, per unit $t$")
        axes.axvline(
            forcing_lna["peak"].iloc[0], color=style.MUTED, ls=(0, (3, 2)), lw=0.7, label="LNA peak"
        )
        style.title(axes, index, heading)
    runs.set_xlim(theory["omega"].iloc[0] / 1.15, theory["omega"].iloc[-1] * 1.15)
    runs.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    runs.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    runs.xaxis.set_minor_formatter(NullFormatter())
    style.legend_below(figure, 6)
    return figure
