"""The numba kernel of the state reduction: its entry, and the passes over factors that are kept."""

import numpy as np

from crossreg.codegen.numba_support import kernel
from crossreg.methods.master_equation import work
from crossreg.methods.master_equation.dissection import dissect
from crossreg.methods.master_equation.fronts import copy, multiply, panel_rows, width_of
from crossreg.methods.master_equation.sites import drain, flood
from crossreg.methods.master_equation.work import Work

_FORWARD, _BACKWARD, _REWARDS = range(3)


@kernel
def run(w: Work) -> int:
    task = w.counters[work.TASK]
    if task == work.FLOOD:
        return flood(w)
    if task == work.DRAIN:
        return drain(w)
    if task <= work.REDUCE:
        return dissect(w, task == work.COUNT)
    # SPREAD turns where runs start into the time that they spend in each state. COLLECT gives each
    # state the mean reward of a run from there.
    first, last = (_FORWARD, _BACKWARD) if task == work.SPREAD else (_REWARDS, _REWARDS)
    for sweep in range(first, last + 1):
        for k in range(len(w.fronts)):
            _sweep_front(w, w.fronts[k if sweep == _FORWARD else len(w.fronts) - 1 - k], sweep)
    return work.FINISHED


@kernel
def _sweep_front(w: Work, entry: np.ndarray, sweep: int) -> None:
    pivots, size, ids, kept = entry[0], entry[1], w.kept_ids[entry[2] :], w.kept_cells[entry[3] :]
    width, step, x = width_of(w, size), panel_rows(size), w.panel
    for k in range(width):
        x[k] = w.vector[ids[k]] if k < size else w.rewards[k - size]
    if sweep == _BACKWARD:
        multiply(
            w,
            (1, pivots, size - pivots),
            x[pivots:],
            size,
            kept[pivots * width :],
            pivots,
            x,
            size,
            1,
        )
    panels = (pivots + step - 1) // step
    for k in range(panels):
        first = step * (k if sweep == _FORWARD else panels - 1 - k)
        rows = min(step, pivots - first)
        after, block = first + rows, kept[first * (width + 1) :]
        own, later = x[first:], x[after:]
        if sweep == _FORWARD:
            multiply(w, (1, size - after, rows), own, size, block[rows:], width, later, size, 1)
        elif sweep == _BACKWARD:
            inflow = block[rows * width :]
            multiply(w, (1, rows, pivots - after), later, size, inflow, width, own, size, 1)
            multiply(w, (1, rows, rows), own, size, block, width, w.outflow, rows, 0)
            copy(w.outflow, 0, own, 0, 1, rows)
        else:
            multiply(w, (rows, 1, width - after), block[rows:], width, later, 1, own, 1, 0)
    for k in range(size):
        w.vector[ids[k]] = x[k]
