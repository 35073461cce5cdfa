"""Counting the fates of many clones, and foreseeing what they cost."""

import numpy as np

from crossreg.experiments.clone_sources import Source, clones_from
from crossreg.experiments.outcomes import fraction_columns
from crossreg.experiments.setup import Model, changed, simulation_cost
from crossreg.experiments.task import Cost
from crossreg.table import Columns
from crossreg.tcells.phases import EXTINCT, RESPONSIVE, TOLERANT

_SAMPLE = 100_000


def fate_counts(fates: np.ndarray, expected: np.ndarray, groups: np.ndarray, count: int) -> Columns:
    """For each of `count` groups of clones. The mean field has `expected` for the same clones."""
    chosen = {"clones": np.ones(len(fates), bool)}
    chosen |= {fate: fates == fate for fate in (TOLERANT, RESPONSIVE, EXTINCT)}
    chosen["by_chance"] = chosen[RESPONSIVE] & (expected == TOLERANT)
    chosen |= {f"mean_field_{fate}": expected == fate for fate in (RESPONSIVE, EXTINCT, "unknown")}
    return {key: np.bincount(groups[rows], minlength=count) for key, rows in chosen.items()}


def with_fractions(counts: Columns) -> Columns:
    return counts | fraction_columns(counts, counts["clones"], [*counts][1:])


def cost_of_clones(model: Model, source: Source, rows: range, duration: float, kept: int) -> Cost:
    """With each simulated for `duration`, and `kept` rows in the result."""
    sample = clones_from(source, rows if "file" in source else range(min(len(rows), _SAMPLE)))
    typical = changed(model, **{key: float(np.median(sample[key])) for key in ("psi_r", "psi_e")})
    events = simulation_cost(typical, 2 * len(rows) * duration * sample["size"].mean())().events
    memory = 100 + 5e-4 * (kept + source.get("rows", 0))
    return Cost(events, 1e-6 * len(rows) * duration, memory, result_mb=2e-4 * kept)
