"""The power spectrum of one species of a user's model."""

from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.spectra import compare_spectra


def draw(own_spectrum: DataFrame) -> Figure:
    figure, (top, bottom) = style.panels(style.COLUMN, 3.6, 2, sharex=True, height_ratios=[3, 1])
    species = own_spectrum["species"].iloc[0]
    compare_spectra(top, bottom, own_spectrum, 1.0, style.SPECIES.get(species, style.SERIES[0]))
    top.set_ylabel(rf"$P(\omega)$ of {species}, in counts$^2$ × $t$")
    return figure
