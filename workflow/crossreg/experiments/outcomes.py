"""Counting what becomes of runs. Kept apart, so that editing one experiment reruns no other."""

from collections.abc import Callable, Iterable

import numpy as np

from crossreg.experiments.task import add_up, batches
from crossreg.methods.intervals import wilson
from crossreg.model.network import Network
from crossreg.table import Columns, columns
from crossreg.tcells.fates import count_fates, fates_by_basin
from crossreg.tcells.phases import EXTINCT, RESPONSIVE, TOLERANT
from crossreg.tcells.points import stable_point, stable_points, start_tolerant


def require_bistable(network: Network) -> None:
    start_tolerant(network)
    stable_point(network, RESPONSIVE)


def tally_fates(
    network: Network, runs: list[int], final_states: Callable[[range], np.ndarray]
) -> Columns:
    """How many of the span of runs end in each of the network's basins."""
    attractors = stable_points(network)
    return add_up(
        columns(**count_fates(fates_by_basin(network, final_states(batch), attractors)))
        for batch in batches(runs)
    )


def switching_columns(counts: Columns) -> Columns:
    """The counts of fates, with the fraction of responsive runs and its 95% interval."""
    runs = np.sum(list(counts.values()), axis=0)
    fractions = fraction_columns(counts, runs, [TOLERANT, RESPONSIVE, EXTINCT])
    fraction, low, high = (fractions[f"p_{RESPONSIVE}{end}"] for end in ("", "_low", "_high"))
    return columns(runs=runs, p_switch=fraction, p_low=low, p_high=high, **counts, **fractions)


def fraction_columns(counts: Columns, runs: np.ndarray, keys: Iterable[str]) -> Columns:
    """p_<key>, p_<key>_low and p_<key>_high for each key; NaN without runs."""
    table: Columns = {}
    with np.errstate(invalid="ignore"):
        for key in keys:
            low, high = np.where(runs > 0, wilson(counts[key], runs), np.nan)
            table |= {f"p_{key}": counts[key] / runs, f"p_{key}_low": low, f"p_{key}_high": high}
    return table
