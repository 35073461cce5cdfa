"""Figure 10: the power spectrum of the effector cells."""

from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.spectra import compare_spectra


def draw(spectrum: DataFrame) -> Figure:
    figure, (top, bottom) = style.panels(style.COLUMN, 3.9, 2, sharex=True, height_ratios=[3, 1])
    # Dividing by the simulation's own noisy zero bin would move its whole curve.
    compare_spectra(top, bottom, spectrum, spectrum["power_lna"].iloc[0], style.SPECIES["E"])
    top.set(
        ylabel=r"$P_E(\omega)\, /\, P_E^\mathrm{LNA}(0)$",
        title=style.point_label(spectrum.attrs["settings"]),
    )
    unit = spectrum.attrs["settings"]["omega_e"]
    paper = top.secondary_xaxis("top", functions=(lambda w: w * unit, lambda w: w / unit))
    paper.set_xlabel(r"$\Omega_e \omega$, per unit $\tau$", fontsize="small", labelpad=3)
    paper.tick_params(labelsize="small", pad=1.5)
    return figure
