"""The memory that Python, the driver and the generated step share."""

from typing import NamedTuple

import numpy as np

# What the driver returns.
FINISHED, PAUSED, BAD_RATE, NEGATIVE_COUNT = range(4)
# Places in `Work.counters`.
NEXT_RUN, BUSY_LANES, BLOCKS, RUNS_DONE, FAILED_LANE, FAILED_ROW = range(6)


class Work(NamedTuple):
    # Addresses of the generated functions.
    advance: int
    scalar_rates: int
    constants: np.ndarray
    # What to simulate.
    key: np.ndarray
    first_run: int
    initial: np.ndarray
    times: np.ndarray  # of the samples, then infinity
    pauses: np.ndarray  # the times of the kicks, then the end
    keep: np.ndarray  # [kick]
    floors: np.ndarray  # [species]: a count at or below it ends the run
    # The lanes. The last row of the history is where each lane stands.
    history: np.ndarray  # [row, time and then the species, lane]
    generators: np.ndarray  # [word, lane]
    due: np.ndarray  # [lane]: the time of the next sample or pause
    alarms: np.ndarray  # one word, a bit for each lane whose block must be read row by row
    run: np.ndarray  # [lane]
    next_sample: np.ndarray  # [lane]
    next_pause: np.ndarray  # [lane]
    started: np.ndarray  # [lane]: the block at which the lane's current segment began
    counters: np.ndarray
    blocks_per_call: int
    point: np.ndarray  # scratch: one time and state
    rates: np.ndarray  # scratch
    # The results, by run.
    samples: np.ndarray
    final: np.ndarray
    end_time: np.ndarray
    stopped: np.ndarray
    events: np.ndarray
