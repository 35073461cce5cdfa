"""The numba kernel that advances many solutions, each with its own steps: Dormand–Prince 5(4)."""

import numpy as np

from crossreg.codegen.numba_support import call_generated, kernel
from crossreg.methods.ode.work import Work

_RELATIVE_TOLERANCE = 1e-9
# Tiny, so that a population that passes close to zero keeps its sign and comes back on time.
_ABSOLUTE_TOLERANCE = 1e-30
_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])


@kernel
def run(w: Work) -> int:
    """A solution is NaN from where it cannot be followed."""
    for solution in range(len(w.paths)):
        time, step, steps = w.times[0], w.times[1] * 1e-4, 0
        for sample in range(1, len(w.times)):
            state, end = w.paths[solution, sample], w.times[sample]
            for i in range(len(state)):
                state[i] = w.paths[solution, sample - 1, i] * w.keep[0]
            known = 0  # the first slope is the last one of the step before
            while time < end and steps <= w.max_steps and step > 0:
                is_last = step >= end - time
                taken = end - time if is_last else step
                error = _try_step(w, w.constants[solution], state, time, taken, known)
                known = 1
                if error <= 1:
                    time = end if is_last else time + taken
                    for i in range(len(state)):
                        state[i], w.slopes[0, i] = w.point[1 + i], w.slopes[6, i]
                if error > 1 or not is_last:
                    step = taken * min(5.0, max(0.2, 0.9 * error**-0.2))
                steps += 1
            if time < end:
                for i in range(len(state)):
                    state[i] = np.nan
    return 0


@kernel
def _try_step(
    w: Work, constants: np.ndarray, state: np.ndarray, time: float, step: float, known: int
) -> float:
    """Leave the new state in `w.point`, and return its error in units of the tolerance."""
    for stage in range(known, 7):
        w.point[0] = time + _NODES[stage] * step
        for i in range(len(state)):
            slope = 0.0
            for earlier in range(stage):
                slope += _WEIGHTS[stage, earlier] * w.slopes[earlier, i]
            w.point[1 + i] = state[i] + step * slope
        call_generated(w.drift, (w.point, constants, w.slopes[stage]))
    worst = 0.0
    for i in range(len(state)):
        error = 0.0
        for stage in range(7):
            error += _ERROR[stage] * w.slopes[stage, i]
        if not np.isfinite(error):
            return np.inf
        size = max(abs(state[i]), abs(w.point[1 + i]))
        worst = max(worst, abs(step * error) / (_ABSOLUTE_TOLERANCE + _RELATIVE_TOLERANCE * size))
    return worst
