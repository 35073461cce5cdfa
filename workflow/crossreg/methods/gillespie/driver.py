"""The numba kernel around the vector loop: it refills the lanes, and serves those that need it."""

import numpy as np

from crossreg.codegen.numba_support import call_generated, kernel, lowest_set_bit
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.inspection import (
    BOUND_EXCEEDED,
    NOTHING,
    STOPPED,
    UNBOUNDED,
    inspect,
)
from crossreg.methods.gillespie.loose_bounds import is_hopeless, is_loose, tighten
from crossreg.methods.gillespie.runs import (
    end_run,
    end_segment,
    hand_over,
    start_run,
    start_segment,
    stays_uniformized,
)
from crossreg.methods.gillespie.sampling import (
    row_at,
    set_due,
    take_due_samples,
    take_samples,
    time_of,
)
from crossreg.methods.gillespie.triggers import fail, load_point
from crossreg.methods.gillespie.work import (
    BLOCKS,
    BUSY_LANES,
    FAILURE,
    NEXT_RUN,
    ROWS_PER_BLOCK,
    Work,
)

# A loose bound is reviewed after this many blocks of a segment, and whenever they have doubled.
_FIRST_REVIEW = 64


@kernel
def run(w: Work) -> int:
    """Simulate for a limited number of blocks, so that Python can show progress or be stopped."""
    all_lanes = (1 << len(w.run)) - 1
    for _ in range(w.blocks_per_call):
        idle = all_lanes & ~w.counters[BUSY_LANES]
        while idle and w.counters[NEXT_RUN] < len(w.queue) and not w.counters[FAILURE]:
            start_run(w, lowest_set_bit(idle))
            idle &= idle - 1
        if w.counters[FAILURE] or not w.counters[BUSY_LANES]:
            return w.counters[FAILURE] or work.FINISHED
        w.alarms[work.READ_ROWS] = w.alarms[work.ENDED_EARLY] = 0
        arrays = (
            w.history,
            w.generators,
            w.constants,
            w.due,
            w.floors,
            w.triggered,
            w.alarms,
            w.blocks,
            w.lane_constants,
        )
        due = call_generated(w.advance, arrays) & w.counters[BUSY_LANES]
        waiting = (w.alarms[work.READ_ROWS] | w.alarms[work.ENDED_EARLY]) & w.counters[BUSY_LANES]
        waiting |= take_due_samples(w, due & ~waiting) if w.is_uniformized else due
        w.counters[BLOCKS] += 1
        while waiting and not w.counters[FAILURE]:
            _serve(w, lowest_set_bit(waiting))
            waiting &= waiting - 1
        if w.is_thinned:
            _review_bounds(w)
    return w.counters[FAILURE] or work.PAUSED


@kernel
def _serve(w: Work, lane: int) -> None:
    """Take what is due from a lane's block, and restart the lane if the block ends early."""
    history, finding, last = w.history, NOTHING, ROWS_PER_BLOCK
    pause = w.pauses[w.next_pause[lane]]
    if w.alarms[work.READ_ROWS] >> lane & 1:
        finding, last = inspect(w, lane, 0, pause)
    elif w.alarms[work.ENDED_EARLY] >> lane & 1:
        finding, last = inspect(w, lane, lowest_set_bit(~w.block_words[work.VALID, lane]), pause)
    reached = time_of(w, lane, last)
    if finding > 0:
        history[last, 0, lane] = reached
        fail(w, lane, finding, last)
        return
    is_paused = reached > pause
    time = pause if is_paused else reached
    take_samples(w, lane, last, time)
    if finding == NOTHING and not is_paused:
        set_due(w, lane)
        return
    row = row_at(w, lane, last, pause) if is_paused else last
    end_segment(w, lane, row)
    if finding == STOPPED or (is_paused and w.is_end[w.next_pause[lane]]):
        end_run(w, lane, time, not is_paused)
        return
    if is_paused:
        at = w.next_pause[lane]
        for i in range(w.species):
            kept = np.rint(history[-1, 1 + i, lane] * w.effects[at, work.KEEP, i])
            history[-1, 1 + i, lane] = kept + w.effects[at, work.ADD, i]
        w.next_pause[lane] += 1
    if finding == UNBOUNDED:
        tighten(w, lane)
    if w.is_uniformized and not stays_uniformized(w, lane, row, finding == BOUND_EXCEEDED):
        hand_over(w, lane, time)
        return
    start_segment(w, lane, time)


@kernel
def _review_bounds(w: Work) -> None:
    for lane in range(len(w.run)):
        blocks = w.counters[BLOCKS] - w.started[lane]
        is_due = blocks >= _FIRST_REVIEW and not blocks & (blocks - 1)
        if is_due and w.counters[BUSY_LANES] >> lane & 1 and not w.counters[FAILURE]:
            load_point(w, lane, ROWS_PER_BLOCK)
            if is_loose(w) and is_hopeless(w, w.pauses[w.next_pause[lane]]):
                end_segment(w, lane, ROWS_PER_BLOCK)
                tighten(w, lane)
                start_segment(w, lane, w.history[-1, 0, lane])
