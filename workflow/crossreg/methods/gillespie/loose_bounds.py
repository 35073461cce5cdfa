"""The part of the numba kernel that gives up a loose bound of rates that depend on time."""

from crossreg.codegen.numba_support import call_generated, kernel
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.thinning import FIRST_WINDOW, HOPELESS_STEPS, WINDOW_FRACTION
from crossreg.methods.gillespie.triggers import fail
from crossreg.methods.gillespie.work import Work

_LOOKS_AHEAD = 64


@kernel
def is_loose(w: Work) -> bool:
    """Whether the run at `w.point` is thinned with the loose bound."""
    return w.is_thinned != 0 and not (w.adapts and w.point[-2] > 0)


@kernel
def is_hopeless(w: Work, pause: float) -> bool:
    """Whether the loose bound would waste too many steps in the window ahead of `w.point`."""
    start, steps, events = w.point[0], 0.0, 0.0
    interval = min(start * WINDOW_FRACTION + FIRST_WINDOW, pause - start) / _LOOKS_AHEAD
    for look in range(_LOOKS_AHEAD):
        w.point[0] = w.point[-1] = start + look * interval
        call_generated(w.scalar_rates, (w.point, w.constants, w.rates))
        steps += w.rates[0] * interval
        for reaction in range(1, len(w.rates)):
            events += w.rates[reaction] * interval
    return not steps <= HOPELESS_STEPS + 16 * abs(events)


@kernel
def tighten(w: Work, lane: int) -> None:
    if w.adapts:
        w.history[-1, -1, lane] = FIRST_WINDOW
    else:
        fail(w, lane, work.MUST_ADAPT, 0)
