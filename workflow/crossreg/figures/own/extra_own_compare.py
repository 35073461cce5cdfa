"""A user's model in several scenarios: the mean counts over time, and the spectra."""

import math

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.spectra import overlay_spectrum
from crossreg.figures.trajectories import species_panels

_SPECTRA = "the spectra"  # which is no species' name


def draw(compare: DataFrame, compare_runs: DataFrame, compare_spectra: DataFrame) -> Figure:
    shown = [_SPECTRA] * bool(len(compare_spectra)) + list(compare_runs["species"].unique())
    if not shown:
        figure = Figure(figsize=(style.PAGE, 0.5))
        figure.suptitle("The runs and spectra are skipped in every scenario.")
        return figure
    figure, panels = species_panels(shown)
    if len(shown) > len(panels):
        figure.suptitle("Only the first species are shown", fontsize="medium")
    handles = []
    for index, (name, label) in enumerate(zip(compare["scenario"], compare["label"], strict=True)):
        marker, look = style.one_of_many(index)
        for key, course in compare_runs[compare_runs["scenario"] == name].groupby("species"):
            if key in panels:
                axes, (time, mean, error) = (
                    panels[key][0],
                    (course[k] for k in ("time", "mean", "sem")),
                )
                axes.plot(time, mean, lw=1.1, **look)
                axes.fill_between(
                    time, mean - error, mean + error, color=look["color"], alpha=0.3, lw=0
                )
                axes.plot(time, course["mean_field"], color=style.INK, lw=0.6, ls=(0, (1, 1.5)))
                axes.margins(x=0)
        label = label.replace("own_model.parameters.", "").replace("own_model.", "")
        if len(spectrum := compare_spectra[compare_spectra["scenario"] == name]):
            overlay_spectrum(
                panels[_SPECTRA][0], spectrum, spectrum["species"].iloc[0], marker, look
            )
            if lost := spectrum["runs_lost"].iloc[0]:
                label += f" (spectrum: {lost} runs lost)"
        handles.append(Line2D([], [], label=label, **look))
    if len(compare_runs):
        handles.append(
            Line2D([], [], color=style.INK, lw=0.6, ls=(0, (1, 1.5)), label="mean field")
        )
    columns = 3 if len(panels) > 1 else 2
    figure.set_figheight(figure.get_figheight() + 0.17 * math.ceil(len(handles) / columns))
    style.legend_below(figure, columns, handles)
    return figure
