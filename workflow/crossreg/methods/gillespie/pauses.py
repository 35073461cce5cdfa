"""The times at which a run is halted: for a kick, for a timed event, and at its end."""

from typing import NamedTuple

import numpy as np

from crossreg.methods.gillespie.kicks import Treatment
from crossreg.methods.gillespie.rows import Rows
from crossreg.methods.gillespie.work import KEEP
from crossreg.model.expression import Evaluator, Expr
from crossreg.model.network import Network


class Pauses(NamedTuple):
    """One list for all runs, or one for each. What follows the end in a list is not read."""

    times: np.ndarray  # [list, pause]
    effects: np.ndarray  # [list, pause, KEEP or ADD, species]
    is_end: np.ndarray  # [list, pause]


def pauses_of(rows: Rows, treatment: Treatment, t_end: float) -> Pauses:
    switches = _event_times(rows, t_end)
    lists, kicks = rows.count if treatment.doses else len(switches), len(treatment.times)
    times = np.full((lists, kicks + switches.shape[1] + 1), float(t_end))
    times[:, :kicks], times[:, kicks:-1] = treatment.times, switches
    effects = np.zeros((*times.shape, *treatment.effects.shape[1:]))
    effects[:, :kicks], effects[:, kicks:, KEEP] = treatment.effects, 1
    for entry, dose in treatment.doses.items():
        effects[:, *entry] = dose
    order = np.argsort(times, axis=1, kind="stable")
    chosen = np.arange(lists)[:, None], order
    return Pauses(times[chosen], effects[chosen], order == times.shape[1] - 1)


def values_in_a_list(network: Network, treatment: Treatment) -> int:
    """At most so many are held for each run."""
    switches = len(_switching_times(network))
    is_own = bool(switches or treatment.doses)
    return is_own * (len(treatment.times) + 2 * switches + 1) * (4 * len(network.species) + 4)


def _switching_times(network: Network) -> list[Expr]:
    return [time for event in network.events for time in event.switching_times(network.variables)]


def _event_times(rows: Rows, t_end: float) -> np.ndarray:
    """[list, time]: a trigger `t >= c` may change at c, and `t > c` at the next double."""
    if not (formulas := _switching_times(rows.network)):
        return np.zeros((1, 0))
    times = np.atleast_2d(Evaluator(formulas)(rows.values))
    times = times[:1] if np.all(times == times[0]) else times
    times = np.sort(np.hstack([times, np.nextafter(times, np.inf)]), axis=1)
    counts = (times > 0) & (times <= t_end)
    counts[:, 1:] &= times[:, 1:] != times[:, :-1]
    return np.where(counts, times, np.inf)
