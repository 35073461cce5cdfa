"""Draw the README's first picture: the first three runs at the point of the paper's Figure 7."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import crossreg
from crossreg.figures.style import SPECIES

model = crossreg.cross_regulation()
model = model.starting_at(crossreg.stable_point(model, "tolerant").state)
runs = crossreg.simulate(model, t_end=400, runs=3, seed=1, times=np.arange(401))

figure = Figure(figsize=(8, 3.1), layout="constrained")
average, single = figure.subplots(1, 2, sharey=True)
for (key, colour), name, level in zip(
    SPECIES.items(), ("effectors", "regulators"), runs.mean_field().T, strict=True
):
    average.plot(runs.times, level, color=colour)
    average.text(10, level[0] + 150, name, color=colour)
    single.plot(runs.times, runs[key].T, color=colour, lw=0.7)
average.set(title="The equations: tolerant for ever", ylabel="cells in the clone")
single.set(title="Three simulated clones")
for axes in (average, single):
    axes.set(xlabel="time, in lifetimes of an effector", xlim=(0, 400))
    axes.spines[["top", "right"]].set_visible(False)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=160)
