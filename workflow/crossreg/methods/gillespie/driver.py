"""The numba kernel around the vector loop: samples, kicks, ends of runs, errors and lane refill."""

import numpy as np

from crossreg.methods.gillespie.streams import GOLDEN_GAMMA, MIX_MULTIPLIERS
from crossreg.methods.gillespie.work import (
    BAD_RATE,
    BLOCKS,
    BUSY_LANES,
    FAILED_LANE,
    FAILED_ROW,
    FINISHED,
    NEGATIVE_COUNT,
    NEXT_RUN,
    PAUSED,
    RUNS_DONE,
    Work,
)
from crossreg.methods.native.numba_support import call_generated, kernel, lowest_set_bit

_GAMMA = np.uint64(GOLDEN_GAMMA)
_FIRST, _SECOND = (np.uint64(multiplier) for multiplier in MIX_MULTIPLIERS)
_NOTHING, _STOPPED = -1, -2


@kernel
def run(w: Work) -> int:
    """Simulate for a limited number of blocks, so that Python can show progress or be stopped."""
    all_lanes = (1 << len(w.run)) - 1
    for _ in range(w.blocks_per_call):
        idle = all_lanes & ~w.counters[BUSY_LANES]
        while idle and w.counters[NEXT_RUN] < len(w.events):
            _start_run(w, lowest_set_bit(idle))
            idle &= idle - 1
        if not w.counters[BUSY_LANES]:
            return FINISHED
        arrays = (w.history, w.generators, w.constants, w.due, w.floors, w.alarms)
        waiting = (call_generated(w.advance, arrays) | w.alarms[0]) & w.counters[BUSY_LANES]
        w.counters[BLOCKS] += 1
        while waiting:
            lane = lowest_set_bit(waiting)
            waiting &= waiting - 1
            error = _serve(w, lane)
            if error != _NOTHING:
                w.counters[FAILED_LANE] = lane
                return int(error)
    return PAUSED


@kernel
def _serve(w: Work, lane: int) -> int:
    """Take what is due from a lane's block, and restart the lane if it passed a pause."""
    history, last = w.history, len(w.history) - 1
    pause = w.pauses[w.next_pause[lane]]
    if w.alarms[0] >> lane & 1:
        finding, last = _inspect(w, lane, pause)
        if finding == _STOPPED:
            _take_samples(w, lane, last, history[last, 0, lane])
            _end_segment(w, lane, last)
            w.stopped[w.run[lane]] = 1
            _end_run(w, lane, history[last, 0, lane])
            return _NOTHING
        if finding != _NOTHING:
            w.counters[FAILED_ROW] = last
            return int(finding)
    reached = history[last, 0, lane]
    _take_samples(w, lane, last, min(reached, pause))
    if reached > pause:
        _end_segment(w, lane, _row_at(history, lane, 0, last, pause))
        kick = w.next_pause[lane]
        if kick == len(w.keep):
            _end_run(w, lane, pause)
            return _NOTHING
        for column in range(1, history.shape[1]):
            history[-1, column, lane] = np.rint(history[-1, column, lane] * w.keep[kick])
        _start_segment(w, lane, kick + 1, pause)
    else:
        w.due[lane] = min(w.times[w.next_sample[lane]], pause)
    return _NOTHING


@kernel
def _inspect(w: Work, lane: int, pause: float) -> tuple[int, int]:
    """Read a block row by row: the first thing that ends it, and the last row that counts."""
    history, last = w.history, len(w.history) - 1
    for row in range(last + 1):
        if history[row, 0, lane] > pause:
            return _NOTHING, row
        negative = stopped = False
        for i in range(len(w.initial)):
            count = history[row, 1 + i, lane]
            w.point[1 + i] = count
            negative |= count < 0
            stopped |= count <= w.floors[i]
        if negative or stopped:
            return NEGATIVE_COUNT if negative else _STOPPED, row
        if row == last:
            break
        w.point[0] = history[row, 0, lane]
        call_generated(w.scalar_rates, (w.point, w.constants, w.rates))
        total = 0.0
        for rate in w.rates:
            total += rate
            if not (rate >= 0 and total < np.inf):
                return BAD_RATE, row
        if total == 0:
            history[row + 1, 0, lane] = np.inf
    return _NOTHING, last


@kernel
def _row_at(history: np.ndarray, lane: int, row: int, beyond: int, time: float) -> int:
    """The last row before `beyond` that is not later than `time`, by branch-free bisection."""
    span = beyond - row
    while span > 1:
        half = span >> 1
        row += half * (history[row + half, 0, lane] <= time)
        span -= half
    return row


@kernel
def _take_samples(w: Work, lane: int, last: int, before: float) -> None:
    index, sample = w.run[lane], w.next_sample[lane]
    while w.times[sample] < before:
        row = _row_at(w.history, lane, 0, last, w.times[sample])
        for i in range(len(w.initial)):
            w.samples[index, sample, i] = w.history[row, 1 + i, lane]
        sample += 1
    w.next_sample[lane] = sample


@kernel
def _start_run(w: Work, lane: int) -> None:
    w.run[lane] = w.counters[NEXT_RUN]
    w.counters[NEXT_RUN] += 1
    w.counters[BUSY_LANES] |= 1 << lane
    w.next_sample[lane] = 0
    for i in range(len(w.initial)):
        w.history[-1, 1 + i, lane] = w.initial[i]
    _start_segment(w, lane, 0, 0.0)


@kernel
def _start_segment(w: Work, lane: int, segment: int, time: float) -> None:
    """Each stretch between pauses has its own stream, so what a block drew past one is harmless."""
    w.history[-1, 0, lane] = time
    w.next_pause[lane] = segment
    w.started[lane] = w.counters[BLOCKS]
    w.due[lane] = min(w.times[w.next_sample[lane]], w.pauses[segment])
    for word in range(4):
        of_run = _split_mix(w.key[word], w.first_run + w.run[lane])
        w.generators[word, lane] = _split_mix(of_run, segment)


@kernel
def _end_segment(w: Work, lane: int, row: int) -> None:
    """Take the lane back to `row`, the last state that really occurred."""
    whole_blocks = w.counters[BLOCKS] - w.started[lane] - 1
    w.events[w.run[lane]] += whole_blocks * (len(w.history) - 1) + row
    for column in range(1, w.history.shape[1]):
        w.history[-1, column, lane] = w.history[row, column, lane]


@kernel
def _end_run(w: Work, lane: int, time: float) -> None:
    index = w.run[lane]
    for i in range(len(w.initial)):
        count = w.history[-1, 1 + i, lane]
        w.final[index, i] = count
        for sample in range(w.next_sample[lane], w.samples.shape[1]):
            w.samples[index, sample, i] = count
    w.end_time[index] = time
    w.counters[BUSY_LANES] &= ~(1 << lane)
    w.counters[RUNS_DONE] += 1


@kernel
def _split_mix(state: np.uint64, index: int) -> np.uint64:
    z = state + _GAMMA * np.uint64(index + 1)
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))
