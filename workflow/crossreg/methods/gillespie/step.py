"""The hot loop, generated from a network: a block of events in every lane, without a branch.

The loop does not look at sample times, kicks or the end of a run. It writes every state to a
history, and afterwards names the lanes whose history the driver has to read.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crossreg.codegen import cache
from crossreg.codegen.lowering import lower
from crossreg.codegen.simd import WORD, Floats, Function, Mask, Words
from crossreg.methods.gillespie import vector_random
from crossreg.methods.gillespie.program import Program, running_sums
from crossreg.methods.gillespie.thinning import WINDOW
from crossreg.model.bounds import Interval, may_hold
from crossreg.model.expression import TIME, Expr, name, names_in, number
from crossreg.model.scale import MAX_COUNT


class StepWriter:
    """A "state" here is a row of the history: the time, then the variables."""

    def __init__(self, program: Program, lanes: int, rows: int) -> None:
        self.program, self.rows, self.f = program, rows, Function(pointers=9, width=lanes)
        self.history, self.generators, self.constants, *self.others, self.own = self.f.arguments
        self.columns = 1 + len(program.variables)

    def compile(self) -> int:
        """The address of a function of the arrays that `driver.run` gives it."""
        return cache.load(repr(self.recipe()), (type(self).__module__,), self.write)

    def recipe(self) -> tuple[Any, ...]:
        return self.program.describe(), self.f.width, self.rows

    def write(self) -> str:
        f, (due, _, _, alarms, _) = self.f, self.others
        start = self.load_row(WORD(self.rows))

        # An event's random numbers are drawn a pass ahead, while the processor waits for the rates.
        def one_pass(row: Any, carried: list[Any]) -> list[Any]:
            return [*_draw(carried[:4]), *self.step(row, carried[4:7], carried[7], carried[8:])]

        first_draw = _draw([f.load(self.generators, word).bits() for word in range(4)])
        carried = f.loop(self.rows - 1, [*first_draw, f.constant(0.0).bits(), *start], one_pass)
        for index, word in enumerate(carried[:4]):
            f.store(self.generators, index, word.as_floats())
        signs, *end = self.step(WORD(self.rows - 1), carried[4:7], carried[7], carried[8:])
        self.store_row(WORD(self.rows), end)

        # A sign bit in a rate, or a time that is not finite, may be an error: the driver decides.
        f.set_bits(alarms, signs.top_bit() | ~(end[0] < np.inf))
        self.watch_counts(start, end)
        return f.finish((f.load(due, 0) < end[0]).packed())

    def watch_counts(
        self, start: list[Floats], end: list[Floats], time: Floats | None = None
    ) -> None:
        """Alarm the lanes in which a count nears a limit or a condition flips (at any `time`)."""
        f, (_, floors, triggered, alarms, _) = self.f, self.others
        for column, is_safe in enumerate(self.program.cannot_turn_negative, start=1):
            changes, floor = self.program.stoichiometry[column - 1], f.broadcast(floors, column - 1)
            f.set_bits(alarms, ~(start[column] < MAX_COUNT - self.rows * max(changes.max(), 0)))
            # Large counts cannot fall to their floor within a block, and need no look.
            in_reach = start[column] + self.rows * min(changes.min(), 0) <= floor
            if is_safe:
                in_reach &= floor.equals(0.0)
            with f.if_any(in_reach):
                f.set_bits(alarms, self.lowest(column, end[column]) <= floor)
        if self.program.triggers:
            f.set_bits(alarms, self.any_trigger_flips(triggered, time))
        for stop in self.program.stops:
            # Most blocks start too far from a threshold to reach it.
            (is_in_reach,) = self.evaluate([may_hold(stop, self.ranges_in_a_block())], start)
            with f.if_any(~is_in_reach.equals(0.0)):
                f.set_bits(alarms, self.ever_holds(stop))

    def ranges_in_a_block(self) -> dict[Expr, Interval]:
        """Of the counts, from those at its start."""
        ranges = {}
        for key, changes in zip(self.program.species, self.program.stoichiometry, strict=False):
            down, up = (number(self.rows * end) for end in (min(0, *changes), max(0, *changes)))
            ranges[name(key)] = name(key) + down, name(key) + up
        return ranges

    def ever_holds(self, condition: Expr) -> Mask:
        def look(row: Any, found: list[Mask]) -> list[Mask]:
            return [found[0] | ~self.evaluate([condition], self.load_row(row))[0].equals(0.0)]

        return self.f.loop(self.rows + 1, [self.f.constant(0.0) < 0.0], look)[0]

    def step(self, row: Any, numbers: list[Floats], signs: Words, state: list[Floats]) -> list[Any]:
        """Record the state; return the sign bits of all rates so far, and the next state."""
        self.store_row(row, state)
        program, (k, m, chooser), (time, *values) = self.program, numbers, state
        rate_bound, until, window = self.evaluate(
            [program.rate_bound, program.until, program.next_window], state
        )
        # 0 · rate bound makes the time NaN if the rate bound is infinite.
        later = rate_bound.fma(0.0, time) + vector_random.negative_log(k, m) / rate_bound
        target = chooser.fma(rate_bound, -rate_bound)
        changes = program.stoichiometry
        if program.is_thinned:
            # A step past the end of the bound's window stops there and fires nothing.
            target = (until < later).select(np.inf, target)
            time = later = (until < later).select(until, later)
            changes = np.pad(changes, [(0, 0), (0, 1)])
        rates = self.evaluate(program.rates, [time, *values])
        for rate in rates:
            signs |= rate.bits()
        sums = running_sums(rates)
        if program.is_thinned:
            signs |= (sums[-1] < np.inf).select(0.0, -1.0).bits()
        below = [target < partial_sum for partial_sum in sums[: changes.shape[1] - 1]]
        values = [changed(n, row, below) for n, row in zip(values, changes, strict=True)]
        if program.variables[-1] == WINDOW:
            values[-1] = window
        return [signs, later, *values]

    def lowest(self, column: int, last: Floats) -> Floats:
        def lower_it(row: Any, low: list[Floats]) -> list[Floats]:
            count = self.load_row(row)[column]
            return [(count < low[0]).select(count, low[0])]

        return self.f.loop(self.rows, [last], lower_it)[0]

    def any_trigger_flips(self, triggered: Any, time: Floats | None) -> Mask:
        def look(row: Any, flipped: list[Mask]) -> list[Mask]:
            own_time, *values = self.load_row(row)
            triggers = self.evaluate(self.program.triggers, [time or own_time, *values])
            for i, trigger in enumerate(triggers):
                flipped = [flipped[0] | trigger.equals(0.0) ^ self.f.load(triggered, i).equals(0.0)]
            return flipped

        return self.f.loop(self.rows + 1, [self.f.constant(0.0) < 0.0], look)[0]

    def evaluate(self, roots: Sequence[Expr], state: Sequence[Floats]) -> list[Floats]:
        variables = dict(zip([TIME, *self.program.variables], state, strict=True))
        used = names_in(roots)
        for slot, index in enumerate(self.program.varying):
            if f"#{index}" in used:
                variables[f"#{index}"] = self.f.load(self.own, slot)
        return lower(self.f, roots, variables, self.constants)

    def load_row(self, row: Any) -> list[Floats]:
        pointer = self.f.advanced(self.history, row, self.columns)
        return [self.f.load(pointer, column) for column in range(self.columns)]

    def store_row(self, row: Any, state: Sequence[Floats], first_column: int = 0) -> None:
        pointer = self.f.advanced(self.history, row, self.columns)
        for column, value in enumerate(state, first_column):
            self.f.store(pointer, column, value)


def changed(count: Floats, changes: np.ndarray, below: list[Mask]) -> Floats:
    """The count after the first reaction whose partial sum lies above the target."""
    if len(changes) > 8:
        # Few of many reactions touch a species, so one masked addition for each is least work.
        for j in np.flatnonzero(changes).tolist():
            fired = ~below[-1] if j == len(below) else below[j] ^ below[j - 1] if j else below[0]
            count = fired.select(count + changes[j], count)
        return count
    result = count + changes[-1] if changes[-1] else count
    for j in reversed(range(len(below))):
        if changes[j] != changes[j + 1]:
            result = below[j].select(count + changes[j] if changes[j] else count, result)
    return result


def _draw(generator: list[Words]) -> list[Any]:
    """The generator's next state, then the numbers for one event."""
    waiting_word, generator = vector_random.next_word(generator)
    choosing_word, generator = vector_random.next_word(generator)
    waiting = vector_random.reduce_for_log(vector_random.open_uniform(waiting_word))
    return [*generator, *waiting, vector_random.one_plus_uniform(choosing_word)]
