"""The numba kernel around the vector loop: samples, kicks, ends of runs, errors and lane refill."""

import math

import numpy as np

from crossreg.codegen.numba_support import call_generated, kernel, lowest_set_bit
from crossreg.methods.gillespie import pacing, work
from crossreg.methods.gillespie.inner_times import (
    split_mix,
    steps_before,
    time_of_step,
)
from crossreg.methods.gillespie.thinning import FIRST_WINDOW, HOPELESS_STEPS, WINDOW_SHARE
from crossreg.methods.gillespie.triggers import fail, load_point, make_events, some_trigger_rises
from crossreg.methods.gillespie.work import (
    BLOCKS,
    BUSY_LANES,
    FAILURE,
    NEXT_RUN,
    ROWS_PER_BLOCK,
    Work,
)

# What reading a block can find, besides a failure.
_NOTHING, _STOPPED, _TRIGGERED, _UNBOUNDED, _OUTPACED, _RESTART = -1, -2, -3, -4, -5, -6
# A loose bound is reviewed after this many blocks of a segment, and whenever they have doubled.
_FIRST_REVIEW = 64
_LOOKS_AHEAD = 64


@kernel
def run(w: Work) -> int:
    """Simulate for a limited number of blocks, so that Python can show progress or be stopped."""
    all_lanes = (1 << len(w.run)) - 1
    for _ in range(w.blocks_per_call):
        idle = all_lanes & ~w.counters[BUSY_LANES]
        while idle and w.counters[NEXT_RUN] < len(w.queue) and not w.counters[FAILURE]:
            _start_run(w, lowest_set_bit(idle))
            idle &= idle - 1
        if w.counters[FAILURE] or not w.counters[BUSY_LANES]:
            return w.counters[FAILURE] or work.FINISHED
        w.alarms[work.READ_ROWS] = w.alarms[work.CUT_SHORT] = 0
        arrays = (
            w.history,
            w.generators,
            w.constants,
            w.due,
            w.floors,
            w.triggered,
            w.alarms,
            w.paces,
        )
        due = call_generated(w.advance, arrays) & w.counters[BUSY_LANES]
        waiting = (w.alarms[work.READ_ROWS] | w.alarms[work.CUT_SHORT]) & w.counters[BUSY_LANES]
        waiting |= _take_due_samples(w, due & ~waiting) if w.is_uniformized else due
        w.counters[BLOCKS] += 1
        while waiting and not w.counters[FAILURE]:
            _serve(w, lowest_set_bit(waiting))
            waiting &= waiting - 1
        if w.is_thinned:
            _review_bounds(w)
    return w.counters[FAILURE] or work.PAUSED


@kernel
def _take_due_samples(w: Work, lanes: int) -> int:
    """The sample whose row the loop has found. Returns the lanes that need more."""
    left = 0
    while lanes:
        lane = np.uint64(lowest_set_bit(lanes))
        row, sample = w.pace_words[work.DUE_ROW, lane], np.uint64(w.next_sample[lane])
        pause = w.pauses[np.uint64(w.next_pause[lane])]
        if row >= 0 and w.times[sample] < pause:
            index = np.uint64(w.run[lane])
            _record(w, lane, np.uint64(row), index, sample)
            w.next_sample[lane] += 1
            w.due[lane] = min(w.times[sample + np.uint64(1)], pause)
        left |= (lanes & -lanes) * (w.due[lane] < w.history[ROWS_PER_BLOCK, 0, lane])
        lanes &= lanes - 1
    return left


@kernel
def _serve(w: Work, lane: int) -> None:
    """Take what is due from a lane's block, and restart the lane if the block is cut short."""
    history, finding, last = w.history, _NOTHING, ROWS_PER_BLOCK
    pause = w.pauses[w.next_pause[lane]]
    if w.alarms[work.READ_ROWS] >> lane & 1:
        finding, last = _inspect(w, lane, 0, pause)
    elif w.alarms[work.CUT_SHORT] >> lane & 1:
        finding, last = _inspect(w, lane, lowest_set_bit(~w.pace_words[work.SOUND, lane]), pause)
    reached = _time_of(w, lane, last)
    if finding > 0:
        history[last, 0, lane] = reached
        fail(w, lane, finding, last)
        return
    is_paused = reached > pause
    time = pause if is_paused else reached
    _take_samples(w, lane, last, time)
    if finding == _NOTHING and not is_paused:
        _set_due(w, lane)
        return
    row = _row_at(w, lane, last, pause) if is_paused else last
    _end_segment(w, lane, row)
    if finding == _STOPPED or (is_paused and w.next_pause[lane] == len(w.keep)):
        _end_run(w, lane, time, not is_paused)
        return
    if is_paused:
        keep = w.keep[w.next_pause[lane]]
        for column in range(1, 1 + w.species):
            history[-1, column, lane] = np.rint(history[-1, column, lane] * keep)
        w.next_pause[lane] += 1
    if finding == _UNBOUNDED:
        _tighten(w, lane)
    if w.is_uniformized and not _keeps_pace(w, lane, row, finding == _OUTPACED):
        _hand_over(w, lane, time)
        return
    _start_segment(w, lane, time)


@kernel
def _keeps_pace(w: Work, lane: int, row: int, is_cut: bool) -> bool:
    """Set the margin and credit after a block that ended at `row`. Whether any credit is left."""
    after = w.paces[work.AFTER :, lane]
    if row < ROWS_PER_BLOCK:
        margin, credit = w.paces[work.BEFORE, lane], w.paces[work.BEFORE + work.CREDIT, lane]
        if is_cut:
            margin = min(2 * margin + pacing.CUT_MARGIN, pacing.WIDEST_MARGIN)
            credit -= pacing.CUT_COST
        after[work.MARGIN], after[work.CREDIT] = margin, credit
    return after[work.CREDIT] >= 0


@kernel
def _review_bounds(w: Work) -> None:
    for lane in range(len(w.run)):
        blocks = w.counters[BLOCKS] - w.started[lane]
        is_due = blocks >= _FIRST_REVIEW and not blocks & (blocks - 1)
        if is_due and w.counters[BUSY_LANES] >> lane & 1 and not w.counters[FAILURE]:
            load_point(w, lane, ROWS_PER_BLOCK)
            if _is_loose(w) and _is_hopeless(w, w.pauses[w.next_pause[lane]]):
                _end_segment(w, lane, ROWS_PER_BLOCK)
                _tighten(w, lane)
                _start_segment(w, lane, w.history[-1, 0, lane])


@kernel
def _is_loose(w: Work) -> bool:
    """Whether the run at `w.point` is thinned with the loose bound."""
    return w.is_thinned != 0 and not (w.adapts and w.point[-2] > 0)


@kernel
def _is_hopeless(w: Work, pause: float) -> bool:
    """Whether the loose bound would waste too many steps in the window ahead of `w.point`."""
    start, steps, events = w.point[0], 0.0, 0.0
    interval = min(start * WINDOW_SHARE + FIRST_WINDOW, pause - start) / _LOOKS_AHEAD
    for look in range(_LOOKS_AHEAD):
        w.point[0] = w.point[-1] = start + look * interval
        call_generated(w.scalar_rates, (w.point, w.constants, w.rates))
        steps += w.rates[0] * interval
        for reaction in range(1, len(w.rates)):
            events += w.rates[reaction] * interval
    return not steps <= HOPELESS_STEPS + 16 * abs(events)


@kernel
def _tighten(w: Work, lane: int) -> None:
    if w.adapts:
        w.history[-1, -1, lane] = FIRST_WINDOW
    else:
        fail(w, lane, work.MUST_ADAPT, 0)


@kernel
def _inspect(w: Work, lane: int, first: int, pause: float) -> tuple[int, int]:
    """Read a block row by row: the first thing that ends it, and the last row that counts."""
    history, last = w.history, ROWS_PER_BLOCK
    paused_in = last
    if w.is_uniformized and math.isnan(history[last, 0, lane]):
        return _RESTART, 0
    if w.is_uniformized and history[last, 0, lane] > pause:
        paused_in = steps_before(w, lane, pause)
    for row in range(first, last + 1):
        if row > paused_in:
            return _NOTHING, last
        if not w.is_uniformized and history[row, 0, lane] > pause:
            return _NOTHING, row
        load_point(w, lane, row)
        if w.is_uniformized:
            w.point[0] = w.paces[work.START, lane]  # no trigger sees a difference before the pause
        negative = stopped = False
        for i in range(w.species):
            negative |= w.point[1 + i] < 0
            stopped |= w.point[1 + i] <= w.floors[i]
            if w.point[1 + i] >= w.ceilings[i]:
                return work.HUGE_COUNT, row
        if negative or stopped:
            return work.NEGATIVE_COUNT if negative else _STOPPED, row
        if len(w.queued) and some_trigger_rises(w, lane):
            return _TRIGGERED, row
        if row == last or (w.is_uniformized and w.pace_words[work.SOUND, lane] >> row & 1):
            continue
        if not _rates_are_sound(w, lane, row, pause):
            return _UNBOUNDED if _is_loose(w) and not w.rates[0] < np.inf else work.BAD_RATE, row
        if w.is_uniformized:
            return _OUTPACED, row
    is_spent = w.is_uniformized and w.paces[work.AFTER + work.CREDIT, lane] < 0
    return _RESTART if is_spent else _NOTHING, last


@kernel
def _rates_are_sound(w: Work, lane: int, row: int, pause: float) -> bool:
    # Thinning evaluates the rates at the time of the step.
    later = w.point[-1] = w.history[row + 1, 0, lane]
    call_generated(w.scalar_rates, (w.point, w.constants, w.rates))
    if not w.rates[0] < np.inf:
        return False
    if w.is_thinned and later > pause:
        return True
    if w.rates[0] == 0 and not (w.is_thinned or w.is_uniformized):
        w.history[row + 1, 0, lane] = np.inf
    sound = True
    for rate in w.rates:
        sound &= 0 <= rate < np.inf
    return sound


@kernel
def _time_of(w: Work, lane: int, row: int) -> float:
    if w.is_uniformized and row < ROWS_PER_BLOCK:
        return time_of_step(w, lane, row) if row else w.paces[work.START, lane]
    return w.history[row, 0, lane]


@kernel
def _row_at(w: Work, lane: int, beyond: int, time: float) -> int:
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
def _take_samples(w: Work, lane: int, last: int, before: float) -> None:
    index, sample = w.run[lane], w.next_sample[lane]
    while w.times[sample] < before:
        _record(w, lane, _row_at(w, lane, last, w.times[sample]), index, sample)
        sample += 1
    w.next_sample[lane] = sample


@kernel
def _record(w: Work, lane: int, row: int, index: int, sample: int) -> None:
    for i in range(w.species):
        w.samples[index, sample, i] = w.history[row, 1 + i, lane]
    for i in range(w.parameter_samples.shape[2]):
        w.parameter_samples[index, sample, i] = w.history[row, 1 + w.species + i, lane]


@kernel
def _set_due(w: Work, lane: int) -> None:
    sample, pause = w.times[w.next_sample[lane]], w.pauses[w.next_pause[lane]]
    w.due[lane] = sample if sample < pause else pause


@kernel
def _start_run(w: Work, lane: int) -> None:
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
    w.paces[work.AFTER + work.MARGIN, lane] = pacing.FIRST_MARGIN
    w.paces[work.AFTER + work.CREDIT, lane] = pacing.FIRST_CREDIT
    _start_segment(w, lane, start[work.STATE])


@kernel
def _hand_over(w: Work, lane: int, time: float) -> None:
    """Such runs go on together later, so that they too fill the lanes."""
    start, columns = w.handed_over[w.run[lane]], w.history.shape[1]
    start[work.NEXT_SAMPLE], start[work.NEXT_PAUSE] = w.next_sample[lane], w.next_pause[lane]
    start[work.NEXT_SEGMENT], start[work.STATE] = w.next_segment[lane], time
    for column in range(1, columns):
        start[work.STATE + column] = w.history[-1, column, lane]
    for event in range(len(w.queued)):
        start[work.STATE + columns + event] = w.triggered[event, lane]
    w.stopped[w.run[lane]] = work.HANDED_OVER
    w.counters[BUSY_LANES] &= ~(1 << lane)


@kernel
def _start_segment(w: Work, lane: int, time: float) -> None:
    """Each stretch between restarts has its own stream, so a block may draw past its end."""
    w.history[-1, 0, lane] = time
    if len(w.queued):
        make_events(w, lane)
    w.started[lane], w.paces[work.AFTER + work.FIRED, lane] = w.counters[BLOCKS], 0
    _set_due(w, lane)
    for word in range(4):
        of_run = split_mix(w.key[word], w.first_run + w.run[lane])
        w.generators[word, lane] = split_mix(of_run, w.next_segment[lane])
    w.next_segment[lane] += 1


@kernel
def _end_segment(w: Work, lane: int, row: int) -> None:
    """Take the lane back to `row`, the last state that really occurred."""
    events = (w.counters[BLOCKS] - w.started[lane] - 1) * ROWS_PER_BLOCK + row
    if w.is_uniformized:
        events = np.int64(w.paces[work.BEFORE + work.FIRED, lane])
        for step in range(row):
            has_fired = False
            for column in range(1, 1 + w.species):
                has_fired |= w.history[step, column, lane] != w.history[step + 1, column, lane]
            events += has_fired
    w.events[w.run[lane]] += events
    for column in range(1, w.history.shape[1]):
        w.history[-1, column, lane] = w.history[row, column, lane]


@kernel
def _end_run(w: Work, lane: int, time: float, stopped: bool) -> None:
    index = w.run[lane]
    for i in range(w.species):
        w.final[index, i] = w.history[-1, 1 + i, lane]
    for sample in range(w.next_sample[lane], w.samples.shape[1]):
        _record(w, lane, ROWS_PER_BLOCK, index, sample)
    w.end_time[index], w.stopped[index] = time, stopped
    w.counters[BUSY_LANES] &= ~(1 << lane)
    w.counters[work.RUNS_DONE] += 1
