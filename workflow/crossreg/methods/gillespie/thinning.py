"""Thinning rates that depend on time, with a bound on their total over a window ahead.

A run starts on a loose bound and a window that grows with t. Where that bound is infinite, or would
waste more than HOPELESS_STEPS in a window, it goes on with a tight bound and a window that adapts.
Both are exact, but they give different runs for a seed, so a run changes over only if it has to.
"""

from typing import NamedTuple

import numpy as np

from crossreg.methods.gillespie.rows import Rows
from crossreg.model.bounds import upper_bounds
from crossreg.model.expression import ONE, TIME, ZERO, Evaluator, Expr, name, number
from crossreg.model.network import Network

# A variable of a run: the length of its adaptive window, or 0 as long as it has none.
WINDOW = "length of the window"
FIRST_WINDOW = 2.0**-20
WINDOW_FRACTION = 2.0**-4  # of t, in the window of the loose bound
HOPELESS_STEPS = 2.0**32
# The steps that an adaptive window should hold.
_FEWEST_STEPS, _MOST_STEPS = number(2), number(8)


class Thinning(NamedTuple):
    rate_bound: Expr
    until: Expr  # the end of the window
    next_window: Expr


def thinning_of(network: Network, adapts: bool) -> Thinning:
    t, window = name(TIME), name(WINDOW)
    # It has no scale of its own, and does not depend on where the run ends.
    until = t * number(1 + WINDOW_FRACTION) + number(FIRST_WINDOW)
    loose = Thinning(_total(bounds_of(network, until, tight=False)), until, ZERO)
    if not adapts:
        return loose
    bound, shorter = _total(bounds_of(network, t + window, tight=True)), window * number(0.25)
    # A window that is too wide costs one step, in which no time passes.
    fits = Expr("le", bound * window, _MOST_STEPS) + Expr("le", t + shorter, t)
    longer = Expr("min", window + window, t + ONE)
    tight = Thinning(
        Expr("where", fits, bound, ZERO),
        Expr("where", fits, t + window, t),
        Expr(
            "where",
            fits,
            Expr("where", Expr("lt", bound * window, _FEWEST_STEPS), longer, window),
            shorter,
        ),
    )
    return Thinning(*(Expr("where", window, *pair) for pair in zip(tight, loose, strict=True)))


def bounds_of(network: Network, until: Expr, tight: bool) -> list[Expr]:
    rates = network.rates_in_run
    return network.guard(rates, network.variables, upper_bounds(rates, until, tight))


def _total(bounds: list[Expr]) -> Expr:
    # A bound below zero belongs to a negative rate, which the next step will report.
    total = sum(bounds, ZERO)
    return Expr("where", Expr("le", total, ZERO), ZERO, total)


def is_wasteful(rows: Rows, states: np.ndarray) -> bool:
    """Whether the loose bound is mostly far above the rates, at states [(t, *variables), run]."""
    network = rows.network
    named = {**rows.values, **dict(zip([TIME, *network.variables], states, strict=False))}
    values = Evaluator([thinning_of(network, adapts=False).rate_bound, *network.rates_in_run])(
        named
    )
    return bool(np.mean(values[:, 0] > 1000 * values[:, 1:].sum(axis=1)) > 0.5)
