"""The part of the numba kernel that reads a block for whatever ends it early."""

import math

import numpy as np

from crossreg.codegen.numba_support import call_generated, kernel
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.inner_times import steps_before
from crossreg.methods.gillespie.loose_bounds import is_loose
from crossreg.methods.gillespie.triggers import load_point, some_trigger_rises
from crossreg.methods.gillespie.work import ROWS_PER_BLOCK, Work

# What reading a block can find, besides a failure.
NOTHING, STOPPED, TRIGGERED, UNBOUNDED, BOUND_EXCEEDED, RESTART = -1, -2, -3, -4, -5, -6


@kernel
def inspect(w: Work, lane: int, first: int, pause: float) -> tuple[int, int]:
    """Read a block row by row: the first thing that ends it, and the last row that counts."""
    history, last = w.history, ROWS_PER_BLOCK
    paused_in = last
    if w.is_uniformized and math.isnan(history[last, 0, lane]):
        return RESTART, 0
    if w.is_uniformized and history[last, 0, lane] > pause:
        paused_in = steps_before(w, lane, pause)
    for row in range(first, last + 1):
        if row > paused_in:
            return NOTHING, last
        if not w.is_uniformized and history[row, 0, lane] > pause:
            return NOTHING, row
        load_point(w, lane, row)
        if w.is_uniformized:
            w.point[0] = w.blocks[work.START, lane]  # no trigger sees a difference before the pause
        negative = stopped = False
        for i in range(w.species):
            negative |= w.point[1 + i] < 0
            stopped |= w.point[1 + i] <= w.floors[i]
            if w.point[1 + i] >= w.ceilings[i]:
                return work.HUGE_COUNT, row
        if w.scalar_stop:
            call_generated(w.scalar_stop, (w.point, w.constants, w.stop_value))
            stopped |= w.stop_value[0] != 0
        if negative or stopped:
            return work.NEGATIVE_COUNT if negative else STOPPED, row
        if len(w.queued) and some_trigger_rises(w, lane):
            return TRIGGERED, row
        if row == last or (w.is_uniformized and w.block_words[work.VALID, lane] >> row & 1):
            continue
        if not _rates_are_valid(w, lane, row, pause):
            return UNBOUNDED if is_loose(w) and not w.rates[0] < np.inf else work.BAD_RATE, row
        if w.is_uniformized:
            return BOUND_EXCEEDED, row
    is_spent = w.is_uniformized and w.blocks[work.AFTER + work.CREDIT, lane] < 0
    return RESTART if is_spent else NOTHING, last


@kernel
def _rates_are_valid(w: Work, lane: int, row: int, pause: float) -> bool:
    # Thinning evaluates the rates at the time of the step.
    later = w.point[-1] = w.history[row + 1, 0, lane]
    call_generated(w.scalar_rates, (w.point, w.constants, w.rates))
    if not w.rates[0] < np.inf:
        return False
    if w.is_thinned and later > pause:
        return True
    if w.rates[0] == 0 and not (w.is_thinned or w.is_uniformized):
        w.history[row + 1, 0, lane] = np.inf
    valid = True
    for rate in w.rates:
        valid &= 0 <= rate < np.inf
    return valid
