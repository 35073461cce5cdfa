"""The part of the numba kernel that finds the row at a time, and records samples."""

import numpy as np

from crossreg.codegen.numba_support import kernel, lowest_set_bit
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.inner_times import steps_before, time_of_step
from crossreg.methods.gillespie.work import ROWS_PER_BLOCK, Work


@kernel
def take_due_samples(w: Work, lanes: int) -> int:
    """The sample whose row the loop has found. Returns the lanes that need more."""
    left = 0
    while lanes:
        lane = np.uint64(lowest_set_bit(lanes))
        row, sample = w.block_words[work.DUE_ROW, lane], np.uint64(w.next_sample[lane])
        pause = w.pauses[np.uint64(w.next_pause[lane])]
        if row >= 0 and w.times[sample] < pause:
            index = np.uint64(w.run[lane])
            record(w, lane, np.uint64(row), index, sample)
            w.next_sample[lane] += 1
            w.due[lane] = min(w.times[sample + np.uint64(1)], pause)
        left |= (lanes & -lanes) * (w.due[lane] < w.history[ROWS_PER_BLOCK, 0, lane])
        lanes &= lanes - 1
    return left


@kernel
def take_samples(w: Work, lane: int, last: int, before: float) -> None:
    index, sample = w.run[lane], w.next_sample[lane]
    while w.times[sample] < before:
        record(w, lane, row_at(w, lane, last, w.times[sample]), index, sample)
        sample += 1
    w.next_sample[lane] = sample


@kernel
def record(w: Work, lane: int, row: int, index: int, sample: int) -> None:
    for i in range(w.species):
        w.samples[index, sample, i] = w.history[row, 1 + i, lane]
    for i in range(w.parameter_samples.shape[2]):
        w.parameter_samples[index, sample, i] = w.history[row, 1 + w.species + i, lane]


@kernel
def set_due(w: Work, lane: int) -> None:
    sample, pause = w.times[w.next_sample[lane]], w.pauses[w.next_pause[lane]]
    w.due[lane] = sample if sample < pause else pause


@kernel
def row_at(w: Work, lane: int, beyond: int, time: float) -> int:
    """The last row before `beyond` that is not later than `time`.

    It counts every eighth row and then the rows between. Unlike the steps of a bisection, those
    comparisons do not wait for each other.
    """
    if w.is_uniformized:
        return min(steps_before(w, lane, time), beyond - 1)
    coarse = fine = 0
    for row in range(8, ROWS_PER_BLOCK, 8):
        coarse += (row < beyond) & (w.history[row, 0, lane] <= time)
    first = np.uint64(8 * coarse)  # unsigned, so that numba does not test for negative indices
    for offset in range(1, 8):
        near = first + np.uint64(offset)
        fine += (near < np.uint64(beyond)) & (w.history[near, 0, lane] <= time)
    return 8 * coarse + fine


@kernel
def time_of(w: Work, lane: int, row: int) -> float:
    if w.is_uniformized and row < ROWS_PER_BLOCK:
        return time_of_step(w, lane, row) if row else w.blocks[work.START, lane]
    return w.history[row, 0, lane]
