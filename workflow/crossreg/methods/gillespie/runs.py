"""The part of the numba kernel that starts and ends runs, and their segments."""

import numpy as np

from crossreg.codegen.numba_support import kernel
from crossreg.methods.gillespie import uniformisation, work
from crossreg.methods.gillespie.inner_times import split_mix
from crossreg.methods.gillespie.sampling import record, set_due
from crossreg.methods.gillespie.triggers import make_events
from crossreg.methods.gillespie.work import BLOCKS, BUSY_LANES, NEXT_RUN, ROWS_PER_BLOCK, Work


@kernel
def start_run(w: Work, lane: int) -> None:
    start = w.starts[min(w.counters[NEXT_RUN], len(w.starts) - 1)]
    w.run[lane] = w.queue[w.counters[NEXT_RUN]]
    w.counters[NEXT_RUN] += 1
    w.counters[BUSY_LANES] |= 1 << lane
    w.next_sample[lane], w.next_pause[lane] = start[work.NEXT_SAMPLE], start[work.NEXT_PAUSE]
    w.next_segment[lane], columns = start[work.NEXT_SEGMENT], w.history.shape[1]
    for column in range(columns):
        w.history[-1, column, lane] = start[work.STATE + column]
    for event in range(len(w.queued)):
        w.triggered[event, lane] = start[work.STATE + columns + event]
    for i in range(len(w.varying)):
        w.lane_constants[i, lane] = start[work.STATE + columns + len(w.queued) + i]
    w.blocks[work.AFTER + work.MARGIN, lane] = uniformisation.FIRST_MARGIN
    w.blocks[work.AFTER + work.CREDIT, lane] = uniformisation.FIRST_CREDIT
    start_segment(w, lane, start[work.STATE])


@kernel
def start_segment(w: Work, lane: int, time: float) -> None:
    """Each stretch between restarts has its own stream, so a block may draw past its end."""
    w.history[-1, 0, lane] = time
    if len(w.queued):
        make_events(w, lane)
    w.started[lane], w.blocks[work.AFTER + work.FIRED, lane] = w.counters[BLOCKS], 0
    set_due(w, lane)
    for word in range(4):
        of_run = split_mix(w.key[word], w.first_run + w.run[lane])
        w.generators[word, lane] = split_mix(of_run, w.next_segment[lane])
    w.next_segment[lane] += 1


@kernel
def end_segment(w: Work, lane: int, row: int) -> None:
    """Take the lane back to `row`, the last state that really occurred."""
    events = (w.counters[BLOCKS] - w.started[lane] - 1) * ROWS_PER_BLOCK + row
    if w.is_uniformized:
        events = np.int64(w.blocks[work.BEFORE + work.FIRED, lane])
        for step in range(row):
            has_fired = False
            for column in range(1, 1 + w.species):
                has_fired |= w.history[step, column, lane] != w.history[step + 1, column, lane]
            events += has_fired
    w.events[w.run[lane]] += events
    for column in range(1, w.history.shape[1]):
        w.history[-1, column, lane] = w.history[row, column, lane]


@kernel
def stays_uniformized(w: Work, lane: int, row: int, is_exceeded: bool) -> bool:
    """Set the margin and credit after a block that ended at `row`. Whether any credit is left."""
    after = w.blocks[work.AFTER :, lane]
    if row < ROWS_PER_BLOCK:
        margin, credit = w.blocks[work.BEFORE, lane], w.blocks[work.BEFORE + work.CREDIT, lane]
        if is_exceeded:
            margin = min(2 * margin + uniformisation.ADDED_MARGIN, uniformisation.WIDEST_MARGIN)
            credit -= uniformisation.RESTART_COST
        after[work.MARGIN], after[work.CREDIT] = margin, credit
    return after[work.CREDIT] >= 0


@kernel
def hand_over(w: Work, lane: int, time: float) -> None:
    """Such runs go on together later, so that they too fill the lanes."""
    start, columns = w.handed_over[w.run[lane]], w.history.shape[1]
    start[work.NEXT_SAMPLE], start[work.NEXT_PAUSE] = w.next_sample[lane], w.next_pause[lane]
    start[work.NEXT_SEGMENT], start[work.STATE] = w.next_segment[lane], time
    for column in range(1, columns):
        start[work.STATE + column] = w.history[-1, column, lane]
    for event in range(len(w.queued)):
        start[work.STATE + columns + event] = w.triggered[event, lane]
    for i in range(len(w.varying)):
        start[work.STATE + columns + len(w.queued) + i] = w.lane_constants[i, lane]
    w.stopped[w.run[lane]] = work.HANDED_OVER
    w.counters[BUSY_LANES] &= ~(1 << lane)


@kernel
def end_run(w: Work, lane: int, time: float, stopped: bool) -> None:
    index = w.run[lane]
    for i in range(w.species):
        w.final[index, i] = w.history[-1, 1 + i, lane]
    for sample in range(w.next_sample[lane], w.samples.shape[1]):
        record(w, lane, ROWS_PER_BLOCK, index, sample)
    w.end_time[index], w.stopped[index] = time, stopped
    w.counters[BUSY_LANES] &= ~(1 << lane)
    w.counters[work.RUNS_DONE] += 1
