"""The memory that Python, the driver and the generated step share."""

from typing import NamedTuple

import numpy as np

ROWS_PER_BLOCK = 64
# What the driver returns. MUST_ADAPT asks for the program in which a window can adapt.
PAUSED, FINISHED, MUST_ADAPT = range(3)
BAD_RATE, NEGATIVE_COUNT, HUGE_COUNT, BAD_ASSIGNMENT, ENDLESS_EVENTS = range(3, 8)
# Places in `Work.counters`. FAILED_AT is a row of the history, an assignment or an event.
NEXT_RUN, BUSY_LANES, BLOCKS, RUNS_DONE, FAILURE, FAILED_LANE, FAILED_AT = range(7)
# Words of `Work.alarms`: the block must be read row by row; its rate bound did not last to its end.
READ_ROWS, ENDED_EARLY = range(2)
# What a pause does to a count: a factor, and then a number of cells.
KEEP, ADD = range(2)
# Columns of `Work.event_options`.
INITIALLY_TRUE, PERSISTENT, VALUES_FROM_TRIGGER_TIME = range(3)
# The times within a block: the leading digits of all come from a word each, the rest from its own.
SHARED_DIGITS, OWN_DIGITS = 10, 43
# Rows of `Work.blocks`: a block's start, the key to the own digits, a bit for each valid row, and
# the row at the time `due`. Then, before and after the block, the run's margin, its credit and the
# events of its segment. Last come the shared digits.
START, KEY, VALID, DUE_ROW, BEFORE, AFTER, DIGITS = 0, 1, 2, 3, 4, 7, 10
BLOCK_FIELDS = DIGITS + SHARED_DIGITS
MARGIN, CREDIT, FIRED = range(3)
# A row of `Work.starts` has these, then a row of the history, which triggers hold, and the run's
# own constants.
NEXT_SAMPLE, NEXT_PAUSE, NEXT_SEGMENT, STATE = range(4)
# A value of `Work.stopped`: the run is to go on with the direct method.
HANDED_OVER = 2


class Results(NamedTuple):
    """By run."""

    samples: np.ndarray
    parameter_samples: np.ndarray  # of those that events set
    final: np.ndarray
    end_time: np.ndarray
    stopped: np.ndarray
    events: np.ndarray


class Work(NamedTuple):
    # Addresses of the generated functions. The scalar ones take `point` and fill `rates`,
    # `event_values` and `stop_value`.
    advance: int
    scalar_rates: int
    scalar_events: int
    scalar_stop: int  # 0 without a condition
    constants: np.ndarray  # those that vary are of the run at `point`
    varying: np.ndarray  # the constants that differ between runs
    is_thinned: int
    is_uniformized: int
    adapts: int  # whether the last variable is the window
    # What to simulate.
    key: np.ndarray
    first_run: int
    species: int  # how many of the variables are counts
    queue: np.ndarray  # the runs to make, counted from the first
    starts: np.ndarray  # [place in the queue, field], or one row for all
    times: np.ndarray  # of the samples, then infinity
    # The lists of `pauses.py`, one after the other.
    pauses: np.ndarray
    effects: np.ndarray  # [pause, KEEP or ADD, species]
    is_end: np.ndarray
    floors: np.ndarray  # [variable]: a count at or below it ends the run
    ceilings: np.ndarray  # [species]: a count at or above it may have been rounded
    event_options: np.ndarray  # [event, option]
    assignments: np.ndarray  # [assignment, (event, variable)]
    # The lanes. The last row of the history is where each lane stands.
    history: np.ndarray  # [row, time and then the variables, lane]
    lane_constants: np.ndarray  # [varying constant, lane]
    generators: np.ndarray  # [word, lane]
    blocks: np.ndarray  # [row, lane]
    block_words: np.ndarray  # the same, as integers
    due: np.ndarray  # [lane]: the time of the next sample or pause
    triggered: np.ndarray  # [event, lane]
    alarms: np.ndarray  # [alarm]: a bit for each lane
    run: np.ndarray  # [lane]
    next_sample: np.ndarray  # [lane]
    next_pause: np.ndarray  # [lane]
    next_segment: np.ndarray  # [lane]
    started: np.ndarray  # [lane]: the block at which the lane's current segment began
    counters: np.ndarray
    blocks_per_call: int
    # Scratch.
    point: np.ndarray  # a time, the variables, and the time of the next step
    rates: np.ndarray  # the rate bound, then the rates
    event_values: np.ndarray  # the triggers, then the assignments' values
    stop_value: np.ndarray
    # An event that triggers again before it is made waits twice, each time with its own values.
    queued: np.ndarray  # [event]
    made: np.ndarray  # [event]
    saved: np.ndarray  # [place in the event's queue, assignment]
    # The `Results`.
    samples: np.ndarray
    parameter_samples: np.ndarray
    final: np.ndarray
    end_time: np.ndarray
    stopped: np.ndarray
    events: np.ndarray
    handed_over: np.ndarray  # [run, field of `starts`]


def busy_lanes(w: Work) -> np.ndarray:
    return np.flatnonzero(w.counters[BUSY_LANES] >> np.arange(len(w.run)) & 1)
