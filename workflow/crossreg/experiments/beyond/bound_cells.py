"""The phases when the cells that are bound to APCs are counted, beside the paper's."""

from functools import partial
from itertools import product
from typing import Annotated

import numpy as np
from pydantic import Field

from crossreg.experiments.bound_variant import BOUND, FREE, binding_model, both_networks
from crossreg.experiments.cycles import cost_of_cycles, cycles_over
from crossreg.experiments.outcomes import fraction_columns
from crossreg.experiments.parameter_points import centres
from crossreg.experiments.settings import NEAR_WINDOW, PANELS, WIDE_WINDOW, Experiment
from crossreg.experiments.setup import Model, Setup, changed
from crossreg.experiments.task import Chunks, Cost, Tables, Task
from crossreg.experiments.values import SET, Name, Positive, Range, Several
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.phases import PhaseSurvey

# The ranges of ψ_r and ψ_e.
Window = list[list[float]]
_SECONDS_FOR_A_CELL = 2e-4


class Settings(Experiment):
    """The phase maps of `extra_bound_cells`, without and with the cells that are bound to APCs."""

    parameter_set: Name = "map"
    """The entry of `parameter_sets` to use."""
    psi_r: Range = (0, NEAR_WINDOW[0])
    """The range of ψ_r."""
    psi_e: Range = (0, NEAR_WINDOW[1])
    """The range of ψ_e."""
    wide_psi_r: Range = (0, WIDE_WINDOW[0])
    """The range of ψ_r in a second window, which shows whether the first one matters."""
    wide_psi_e: Range = (0, WIDE_WINDOW[1])
    """The range of ψ_e in that window."""
    map_cells: Annotated[Several, Field(le=400)] = 120
    """Cells along each axis of the maps."""
    scan_cells: Annotated[Several, Field(le=400)] = 30
    """Cells along each axis where cycles are sought, and for each pair of the factors below."""
    settle: Positive = 1000
    """Time that the mean field gets to reach a cycle."""
    site_factors: Annotated[list[Positive], *SET] = [0.01, 0.03, 0.1, 0.3, 1, 3]  # noqa: RUF012
    """Factors of a, and so of the number of sites. Both ψ are divided by them, so that the paper's
    mean field stays."""
    lifetime_factors: Annotated[list[Positive], *PANELS] = [1, 2, 5]  # noqa: RUF012
    """Factors of a regulator's lifetime. ψ_r is divided by them, so that the fixed points stay."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    s, models = settings, {"model": setup.model(), "binding": binding_model()}
    windows = {"near": [s.psi_r, s.psi_e], "wide": [s.wide_psi_r, s.wide_psi_e]}
    factors = {"sites": sorted(s.site_factors), "lifetimes": sorted(s.lifetime_factors)}
    scans = len(s.site_factors) * len(s.lifetime_factors)

    def cost(cells: int, times: int) -> Cost:
        return Cost(0, _SECONDS_FOR_A_CELL * times * cells**2, memory_mb=5e-3 * cells**2)

    return [
        Task(
            "map",
            classify_windows,
            {**models, "windows": windows, "cells": s.map_cells},
            partial(cost, s.map_cells, len(windows)),
        ),
        Task(
            "cycles",
            find_cycles,
            {**models, "windows": windows, "cells": s.scan_cells, "settle": s.settle},
            partial(cost_of_cycles, 2 * s.scan_cells**2, s.scan_cells, s.settle),
        ),
        Task(
            "factors",
            count_survivors,
            {**models, **factors, "window": windows["near"], "cells": s.scan_cells},
            partial(cost, s.scan_cells, scans),
        ),
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    return {task.label: result for task, result in chunks}


def classify_windows(
    model: Model, binding: Model, windows: dict[str, Window], cells: int
) -> Columns:
    return concatenate(
        columns(window=key, **_classify(model, binding, window, cells))
        for key, window in windows.items()
    )


def find_cycles(
    model: Model, binding: Model, windows: dict[str, Window], cells: int, settle: float
) -> Columns:
    """A cycle can also surround a stable point, which the phase alone would not show."""
    network = both_networks(model, binding)[BOUND]
    return concatenate(
        columns(window=key, **cycles_over(network, centres(x, cells), centres(y, cells), settle))
        for key, (x, y) in windows.items()
    )


def count_survivors(
    model: Model,
    binding: Model,
    window: Window,
    cells: int,
    sites: list[float],
    lifetimes: list[float],
) -> Columns:
    p, rows = model["parameters"], []
    for longer, more in product(lifetimes, sites):
        varied = changed(model, a=p["a"] * more, m_r=p["m_r"] / longer)
        scaled = np.divide(window, [[more * longer], [more]]).tolist()
        phases = _classify(varied, binding, scaled, cells)
        cyclic, still = (phases[f"phase_{counted}"] == "IV" for counted in (FREE, BOUND))
        counts = {
            "iv_free": cyclic.sum(),
            "iv_bound": still.sum(),
            "iv_both": np.sum(cyclic & still),
        }
        counts |= fraction_columns({"survives": counts["iv_both"]}, cyclic.sum(), ["survives"])
        rows.append(columns(sites=p["a"] * p["s"] * more, m_r=p["m_r"] / longer, **counts))
    return concatenate(rows)


def _classify(model: Model, binding: Model, window: Window, cells: int) -> Columns:
    x, y = np.meshgrid(*(centres(ends, cells) for ends in window))
    table = columns(psi_r=x.ravel(), psi_e=y.ravel())
    for counted, network in both_networks(model, binding).items():
        table[f"phase_{counted}"] = PhaseSurvey.over(network, psi_r=x, psi_e=y).phases()
    return table
