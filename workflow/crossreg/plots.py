"""Pictures in one call, for a notebook: the phase plane of a model, and its map of phases.

They join what `methods` computes to what `figures` draws. Matplotlib loads only with a picture.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from crossreg.arguments import reals, refusal, whole
from crossreg.errors import InputError, require_known
from crossreg.io.summaries import summary
from crossreg.methods.gillespie.ensemble import Ensemble
from crossreg.methods.survey import MEAN_FIELD
from crossreg.model.network import Network, require_network
from crossreg.table import Table
from crossreg.tcells.phases import PHASE_KEYS, has_phases
from crossreg.tcells.points import fixed_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_ARROW_GRID, _BORDER_NODES, _MOST_CELLS = 150, 61, 2000


def plot_phase_plane(
    network: Network,
    ensemble: Ensemble | None = None,
    ax: Axes | None = None,
    *,
    species: Sequence[str] | None = None,
    limits: Sequence[float] | None = None,
    runs: int = 5,
) -> Axes:
    """Draw one species against another, with the flow, the fixed points and any runs.

    The flow shows where the rate equations lead. It is drawn for a model of two species whose
    rates do not depend on time. With more species, fixed points and runs are shown by these two.

    Parameters
    ----------
    network : the model.
    ensemble : runs of it, from `simulate` with sample `times`.
    ax : matplotlib axes to draw on. Without them, a new figure is made.
    species : the names on the horizontal and the vertical axis; by default the first two.
    limits : the largest count on each axis; by default, enough for the fixed points and the runs.
    runs : how many of the runs to draw.

    Returns
    -------
    The matplotlib axes.

    Raises
    ------
    InputError
        If the species are not two of the model's, or the ensemble has no samples.

    Examples
    --------
    >>> ax = crossreg.plot_phase_plane(crossreg.cross_regulation(psi_r=1, psi_e=5.5))
    >>> ax.get_xlabel()
    'count of E'
    """
    from crossreg.figures import phase_plane, style

    names = require_network(network).named_species(species or network.species[:2], "species")
    if len(names) != 2:
        raise InputError(f"a phase plane needs two species, not {', '.join(names)}")
    if not isinstance(ensemble, Ensemble | None):
        raise refusal("ensemble", "the result of `simulate`", ensemble)
    chosen, shown = list(map(network.species_index, names)), whole(runs, "runs")
    paths = (
        np.stack([ensemble[key][:shown] for key in names], -1) if ensemble else np.zeros((0, 1, 2))
    )
    points = [] if network.depends_on_time else fixed_points(network)
    states = np.reshape([point.state[chosen] for point in points], (-1, 2))
    seen = np.vstack([states, network.initial_state[chosen], paths.reshape(-1, 2)]).max(axis=0)
    highest = (
        1.25 * np.where(seen > 0, seen, seen.max() or 1)
        if limits is None
        else reals(limits, "limits")
    )
    if highest.shape != (2,) or highest.min() <= 0:
        raise refusal("limits", "the largest count on each of the two axes", limits)

    axes = style.given_or_new(ax)
    if len(network.species) == 2 and not network.depends_on_time:
        # Off the axes, on which an absent species is always in balance.
        x, y = (np.linspace(top / 1000, top, _ARROW_GRID) for top in highest)
        with np.errstate(all="ignore"):
            drift = network.drift(np.stack(np.meshgrid(x, y), axis=-1)[..., chosen])
        phase_plane.draw_flow(axes, x, y, drift[..., chosen], names)
    verdicts = np.array([point.stability for point in points], str)
    by_stability = {key: states[verdicts == key] for key in sorted(set(verdicts.tolist()))}
    phase_plane.draw_states(axes, paths, len(ensemble.runs) if ensemble else 0, by_stability)
    phase_plane.finish(axes, names, highest)
    return axes


@dataclass(frozen=True, repr=False, eq=False)
class PhaseMap:
    """The phases of a model over a grid of the two division rates, as `phase_map` returns them.

    Attributes
    ----------
    network : the model.
    table : a row for each cell of the grid, as in the workflow's table `phase_map`.

    Examples
    --------
    >>> cells = crossreg.phase_map(crossreg.cross_regulation(), cells=20).to_pandas()
    >>> sorted(set(cells["phase"]))
    ['0', 'I', 'II', 'III', 'IV']
    """

    network: Network
    table: Table

    def __repr__(self) -> str:
        settings = self.table.settings
        lines = {key: "from {:g} to {:g}".format(*settings[key]) for key in ("psi_r", "psi_e")}
        for phase, count in zip(*np.unique(self.table["phase"], return_counts=True), strict=True):
            lines[f"phase {phase}"] = f"{count / len(self.table):.1%} of the cells"
        return summary(
            "PhaseMap: {} × {} cells of {}".format(*settings["cells"], self.network.name), lines
        )

    def to_pandas(self) -> DataFrame:
        """A DataFrame with a row for each cell, and the columns psi_r, psi_e, phase and more."""
        return self.table.to_pandas()

    def plot(
        self, ax: Axes | None = None, *, theory: str = MEAN_FIELD, borders: bool = True
    ) -> Axes:
        """Paint the phases, as in the paper's Figures 3 and 8.

        Parameters
        ----------
        ax : matplotlib axes to draw on. Without them, a new figure is made.
        theory : "mean_field", or with the noise correction "esa_first_order" or "esa_resummed".
        borders : whether to trace the borders of the mean field's phases as lines.

        Returns
        -------
        The matplotlib axes.
        """
        from crossreg.experiments.paper.phase_map import borders_of
        from crossreg.figures import maps, style

        require_known([theory], PHASE_KEYS, "theory")
        axes, cells, window = style.given_or_new(ax), self.to_pandas(), self.table.settings
        handles = [*maps.phase_handles(), *maps.paint_phases(axes, cells, PHASE_KEYS[theory])]
        if borders:
            lines = borders_of(self.network, window["psi_r"], window["psi_e"], _BORDER_NODES)
            maps.draw_borders(axes, Table(lines).to_pandas())
        maps.name_phases(axes, cells, PHASE_KEYS[theory])
        axes.legend(handles=handles, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
        return axes


def phase_map(
    network: Network,
    psi_r: Sequence[float] = (0, 4),
    psi_e: Sequence[float] = (0, 20),
    cells: int = 160,
) -> PhaseMap:
    """Find the phase, which says what states are stable, over a grid of the two division rates.

    Parameters
    ----------
    network : the paper's model, or a variant with the species E and R and both of these rates.
    psi_r : the lowest and highest division rate of regulators, per unit time.
    psi_e : the same for effectors. The defaults show all five phases of the paper's model.
    cells : the number of cells along each axis. Each is evaluated at its centre.

    Returns
    -------
    A `PhaseMap`, with `plot()` and `to_pandas()`.

    Raises
    ------
    InputError
        If the model has no phases, or a range is empty.

    Examples
    --------
    >>> phases = crossreg.phase_map(crossreg.cross_regulation(), cells=20)
    >>> ax = phases.plot(borders=False)
    >>> len(phases.to_pandas())
    400
    """
    from crossreg.experiments.paper.phase_map import classify_rows

    if not has_phases(require_network(network)):
        raise InputError(
            f"a phase map needs the species E and R and the parameters psi_r and psi_e, and "
            f"'{network.name}' lacks some of them"
        )
    window = {}
    for key, given in [("psi_r", psi_r), ("psi_e", psi_e)]:
        if (ends := reals(given, key)).shape != (2,) or not 0 <= ends[0] < ends[1]:
            raise refusal(key, "a lowest and a highest value, such as (0, 4)", given)
        window[key] = ends.tolist()
    if (count := whole(cells, "cells", 2)) > _MOST_CELLS:
        raise InputError(f"cells must be at most {_MOST_CELLS}; the workflow makes larger maps")
    settings = {**window, "cells": [count, count]}
    table = classify_rows(network, **settings, rows=[0, count])
    return PhaseMap(network, Table(table, {"settings": settings}))
