"""The part of the numba kernel that makes a model's events."""

import numpy as np

from crossreg.codegen.numba_support import call_generated, kernel
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.work import Work
from crossreg.model.events import LONGEST_CASCADE


@kernel
def fail(w: Work, lane: int, failure: int, at: int) -> None:
    if not w.counters[work.FAILURE]:
        w.counters[work.FAILURE] = failure
        w.counters[work.FAILED_LANE] = lane
        w.counters[work.FAILED_AT] = at


@kernel
def load_point(w: Work, lane: int, row: int) -> None:
    for column in range(w.history.shape[1]):
        w.point[column] = w.history[row, column, lane]
    for i in range(len(w.varying)):
        w.constants[w.varying[i]] = w.lane_constants[i, lane]


@kernel
def some_trigger_rises(w: Work, lane: int) -> bool:
    """At `w.point`. Triggers that have fallen are noted, so that they can rise again."""
    call_generated(w.scalar_events, (w.point, w.constants, w.event_values))
    rises = False
    for event in range(len(w.queued)):
        if w.event_values[event] == 0:
            w.triggered[event, lane] = 0
        else:
            rises |= w.triggered[event, lane] == 0
    return rises


@kernel
def make_events(w: Work, lane: int) -> None:
    """Make the events that trigger where the lane stands, and those that they set off."""
    events, chosen = len(w.queued), 0
    for event in range(events):
        w.queued[event] = w.made[event] = 0
    for _ in range(LONGEST_CASCADE):
        load_point(w, lane, len(w.history) - 1)
        call_generated(w.scalar_events, (w.point, w.constants, w.event_values))
        chosen = events
        for event in range(events - 1, -1, -1):
            holds = w.event_values[event] != 0
            if holds and w.triggered[event, lane] == 0:
                _save_values(w, event, w.queued[event])
                w.queued[event] += 1
            if not (holds or w.event_options[event, work.PERSISTENT]):
                w.made[event] = w.queued[event]
            w.triggered[event, lane] = holds
            if w.made[event] < w.queued[event]:
                chosen = event
        if chosen == events:
            return
        if not w.event_options[chosen, work.VALUES_FROM_TRIGGER_TIME]:
            _save_values(w, chosen, w.made[chosen])
        if not _assign(w, lane, chosen):
            return
        w.made[chosen] += 1
    fail(w, lane, work.ENDLESS_EVENTS, chosen)


@kernel
def _save_values(w: Work, event: int, place: int) -> None:
    for i in range(len(w.assignments)):
        if w.assignments[i, 0] == event:
            w.saved[place, i] = w.event_values[len(w.queued) + i]


@kernel
def _assign(w: Work, lane: int, event: int) -> bool:
    for i in range(len(w.assignments)):
        if w.assignments[i, 0] == event:
            variable, saved = w.assignments[i, 1], w.saved[w.made[event], i]
            value = saved
            if variable < w.species:
                # A concentration times a volume is a whole number only to rounding.
                value = np.rint(saved)
                if not (0 <= value <= 2.0**53 and abs(saved - value) <= 1e-9 * (1 + value)):
                    fail(w, lane, work.BAD_ASSIGNMENT, i)
                    return False
            w.history[-1, 1 + variable, lane] = value
    return True
