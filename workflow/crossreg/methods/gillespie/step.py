"""The hot loop, generated from a network: a block of events in every lane, without a branch.

The loop does not look at sample times, kicks or the end of a run. It writes every state to a
history, and afterwards names the lanes whose history the driver has to read.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from crossreg.methods.gillespie.vector_random import (
    negative_log,
    next_word,
    one_plus_uniform,
    open_uniform,
    reduce_for_log,
)
from crossreg.methods.native import cache, lowering
from crossreg.methods.native.simd import WORD, Floats, Function, Mask, Words
from crossreg.model.expression import Expr, describe


def compile_step(
    species: Sequence[str], rates: Sequence[Expr], stoichiometry: np.ndarray, lanes: int, rows: int
) -> int:
    """The address of `advance(history, generators, constants, due, floors, alarms)`."""
    recipe = repr((species, describe(rates), stoichiometry.tolist(), lanes, rows))
    return cache.load(
        recipe, __name__, lambda: write_step(species, rates, stoichiometry, lanes, rows)
    )


def write_step(
    species: Sequence[str], rates: Sequence[Expr], stoichiometry: np.ndarray, lanes: int, rows: int
) -> str:
    f = Function(pointers=6, width=lanes)
    history, generators, constants, due, floors, alarms = f.arguments
    columns = 1 + len(species)

    def fire(row: Any, state: list[Any], numbers: list[Floats]) -> list[Any]:
        signs, time, *counts = state
        k, s, chooser = numbers
        _store_all(f, f.advanced(history, row, columns), [time, *counts])
        propensities = lowering.lower(f, rates, dict(zip(species, counts, strict=True)), constants)
        for propensity in propensities:
            signs |= propensity.bits()
        *partial_sums, total = accumulate(propensities)
        # 0 · total makes the time NaN if the total is infinite.
        time = total.fma(0.0, time) + negative_log(k, s) / total
        target = chooser.fma(total, -total)
        below = [target < partial_sum for partial_sum in partial_sums]
        counts = [_changed(n, row, below) for n, row in zip(counts, stoichiometry, strict=True)]
        return [signs, time, *counts]

    # An event's random numbers are drawn one pass ahead, while the processor waits for the rates.
    def one_pass(row: Any, carried: list[Any]) -> list[Any]:
        generator, numbers, state = carried[:4], carried[4:7], carried[7:]
        state = fire(row, state, numbers)
        return [*_draw(generator), *state]

    start = [f.load(history, rows * columns + column) for column in range(columns)]
    first_draw = _draw([f.load(generators, word).bits() for word in range(4)])
    carried = f.loop(rows - 1, [*first_draw, f.constant(0.0).bits(), *start], one_pass)
    _store_all(f, generators, [word.as_floats() for word in carried[:4]])
    signs, *end = fire(WORD(rows - 1), carried[7:], carried[4:7])
    _store_all(f, f.advanced(history, WORD(rows), columns), end)

    # A sign bit in any rate, or a time that is not finite, may be an error: the driver decides.
    alarm = signs.top_bit() | ~(end[0] < np.inf)
    f.builder.store(alarm.packed(), f.builder.bitcast(alarms, WORD.as_pointer()))
    for column, changes in enumerate(stoichiometry, start=1):
        floor = f.broadcast(floors, column - 1)
        # Large counts cannot fall to their floor within a block, and need no look.
        with f.if_any(start[column] + rows * min(changes.min(), 0) <= floor):

            def lowest(row: Any, low: list[Floats], column: int = column) -> list[Floats]:
                count = f.load(f.advanced(history, row, columns), column)
                return [(count < low[0]).select(count, low[0])]

            fell = f.loop(rows, [end[column]], lowest)[0] <= floor
            word = f.builder.bitcast(alarms, WORD.as_pointer())
            f.builder.store(f.builder.or_(f.builder.load(word), fell.packed()), word)
    return f.finish((f.load(due, 0) < end[0]).packed())


def _changed(count: Floats, changes: np.ndarray, below: list[Mask]) -> Floats:
    """The count after the first reaction whose partial sum lies above the target."""
    result = count + changes[-1] if changes[-1] else count
    for j in reversed(range(len(below))):
        if changes[j] != changes[j + 1]:
            result = below[j].select(count + changes[j] if changes[j] else count, result)
    return result


def _draw(generator: list[Words]) -> list[Any]:
    """The generator's next state, then the numbers for one event."""
    waiting_word, generator = next_word(generator)
    choosing_word, generator = next_word(generator)
    waiting = reduce_for_log(open_uniform(waiting_word))
    return [*generator, *waiting, one_plus_uniform(choosing_word)]


def _store_all(f: Function, pointer: Any, vectors: Sequence[Floats]) -> None:
    for index, vector in enumerate(vectors):
        f.store(pointer, index, vector)
