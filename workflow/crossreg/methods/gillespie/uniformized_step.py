"""The hot loop of uniformisation: a block of steps at a constant rate, with one draw for each.

The steps have no times, but for the last. The loop marks the valid steps: those whose rates are not
negative, and within the rate bound in total. The driver ends the block at the first other one.
"""

import math
from itertools import repeat
from typing import Any

import numpy as np

from crossreg.codegen.cache import has_avx512
from crossreg.codegen.lowering import sine
from crossreg.codegen.simd import WORD, Floats, Words
from crossreg.methods.gillespie import uniformisation, vector_random, work
from crossreg.methods.gillespie.program import Program, running_sums
from crossreg.methods.gillespie.step import StepWriter, changed

_FEW_REACTIONS = 7


class UniformizedWriter(StepWriter):
    def __init__(self, program: Program, lanes: int, rows: int) -> None:
        super().__init__(program, lanes, rows)
        self.cleared = program.cleared()

    def recipe(self) -> tuple[Any, ...]:
        return *super().recipe(), self.program.may_be_negative, bool(self.cleared.scaled)

    def write(self) -> str:
        f, (due, _, _, alarms, blocks) = self.f, self.others
        start = self.load_row(WORD(self.rows))
        margin, credit, fired = before = [f.load(blocks, work.AFTER + i) for i in range(3)]
        (first,) = self.evaluate([self.program.rate_bound], start)
        rate_bound = _at_most(
            margin.fma(first, first).intrinsic("fabs"), uniformisation.HIGHEST_RATE
        )

        generator = [f.load(self.generators, word).bits() for word in range(4)]
        words = []
        for _ in range(5 + work.SHARED_DIGITS):
            word, generator = vector_random.next_word(generator)
            words.append(word)
        key, *digits, first_step = words[3:]
        end_time = start[0] + _block_length(*words[:3]) / rate_bound
        f.store(blocks, work.START, start[0])
        f.store(blocks, work.KEY, key.as_floats())
        for i, value in enumerate(before):
            f.store(blocks, work.BEFORE + i, value)
        for i, word in enumerate(digits):
            f.store(blocks, work.DIGITS + i, (word >> 1).as_floats())

        # A step's number is drawn a pass ahead, while the processor waits for the rates.
        def one_pass(row: Any, carried: list[Any]) -> list[Any]:
            stepped = self.uniform_step(row, rate_bound, *carried[4:])
            word, generator = vector_random.next_word(carried[:4])
            return [*generator, vector_random.one_plus_uniform(word), *stepped]

        zero, chooser = f.constant(0.0), vector_random.one_plus_uniform(first_step)
        carried = f.loop(self.rows, [*generator, chooser, zero.bits(), zero, *start[1:]], one_pass)
        for index, word in enumerate(carried[:4]):
            f.store(self.generators, index, word.as_floats())
        valid, events, *values = carried[5:]
        f.store(blocks, work.VALID, valid.as_floats())
        self.store_row(WORD(self.rows), end := [end_time, *values])

        (last,) = self.evaluate([self.program.rate_bound], end)
        moved = (last / first - 1.0).intrinsic("fabs") * (
            uniformisation.SAFETY * (1 - uniformisation.MEMORY)
        )
        margin = _at_most(margin * uniformisation.MEMORY + moved, uniformisation.WIDEST_MARGIN)
        credit = _at_most(
            credit + events * uniformisation.EVENT_WORTH - float(self.rows),
            uniformisation.FULL_CREDIT,
        )
        for i, value in enumerate([margin, credit, fired + events]):
            f.store(blocks, work.AFTER + i, value)

        self.watch_counts(start, end, start[0])
        is_due = f.load(due, 0) < end_time
        is_whole = valid.equals(2**self.rows - 1) & (end_time <= math.inf) & (-credit <= 0.0)
        f.set_bits(alarms, ~is_whole, work.ENDED_EARLY)
        with f.if_any(is_due):
            row = self.row_at(f.load(due, 0), start[0], end_time)
            f.store(blocks, work.DUE_ROW, row.as_floats())
        return f.finish(is_due.packed())

    def row_at(self, time: Floats, start: Floats, end: Floats) -> Words:
        """As `inner_times.steps_before`, in all lanes; -1 where the shared digits tie."""
        f, blocks = self.f, self.others[-1]
        cells = (time - start) / (end - start) * float(1 << work.SHARED_DIGITS)
        cell = _at_most(cells, (1 << work.SHARED_DIGITS) - 1).intrinsic("floor") + 2.0**52
        earlier = nothing = f.constant(0.0).bits()
        tied = nothing | (1 << self.rows - 1) - 1
        for digit in range(work.SHARED_DIGITS):
            ours = (cell.bits() << 64 - work.SHARED_DIGITS + digit).sign_in_all_bits()
            differing = tied & (f.load(blocks, work.DIGITS + digit).bits() ^ ours)
            earlier, tied = earlier | differing & ours, tied ^ differing
        return earlier.intrinsic("ctpop") | (nothing - tied).sign_in_all_bits()

    def uniform_step(
        self,
        row: Any,
        rate_bound: Floats,
        chooser: Floats,
        valid: Words,
        events: Floats,
        *values: Floats,
    ) -> list[Any]:
        self.store_row(row, values, first_column=1)
        plain, scaled, factor = self.cleared
        state, order = [rate_bound, *values], self.cleared.order
        *rates, scale = self.evaluate([*plain.values(), *scaled.values(), factor], state)
        sums, limit, target = (
            running_sums(rates[: len(plain)]),
            rate_bound,
            chooser.fma(rate_bound, -rate_bound),
        )
        limits = [(target, partial_sum) for partial_sum in sums]
        if scaled:
            limit, target = ((x - sums[-1] if sums else x) * scale for x in (limit, target))
            sums = running_sums(rates[len(plain) :])
            limits += [(target, partial_sum) for partial_sum in sums]
        changes = np.vstack([np.ones(len(order)), self.program.stoichiometry[:, order]])
        later = _fire([events, *values], np.pad(changes, [(0, 0), (0, 1)]), limits)

        is_valid = sums[-1] <= limit
        for j, rate in zip(order, rates, strict=True):
            is_valid = is_valid & (-rate <= 0.0) if self.program.may_be_negative[j] else is_valid
        marked = (valid | self.f.bit(row)).as_floats()
        return [is_valid.select(marked, valid.as_floats()).bits(), *later]


def _fire(
    counts: list[Floats], changes: np.ndarray, limits: list[tuple[Floats, Floats]]
) -> list[Floats]:
    """The first reaction whose target is below its partial sum. The forms differ only in speed."""
    if len(limits) > _FEW_REACTIONS:
        below = [target < partial_sum for target, partial_sum in limits]
        events = below[-1].select(counts[0] + 1.0, counts[0])
        return [events, *map(changed, counts[1:], changes[1:], repeat(below))]
    counts, steps = list(counts), [counts[0].function.constant(x) for x in changes[:, 0]]
    for j, (target, partial_sum) in enumerate(limits):
        is_below, jumps = target < partial_sum, changes[:, j] - changes[:, j + 1]
        for i in np.flatnonzero(jumps).tolist():
            if has_avx512():
                counts[i] = is_below.select(counts[i] + jumps[i], counts[i])
            else:
                steps[i] = is_below.select(steps[i], changes[i, j + 1])
    return counts if has_avx512() else [x + step for x, step in zip(counts, steps, strict=True)]


def _at_most(value: Floats, limit: float) -> Floats:
    return (value < limit).select(value, limit)


def _block_length(first: Words, second: Words, third: Words) -> Floats:
    """Gamma-distributed, after Marsaglia and Tsang; NaN once in 2300 times, to be drawn again."""

    def minus_log(u: Floats) -> Floats:
        return vector_random.negative_log(*vector_random.reduce_for_log(u))

    radius = (2.0 * minus_log(vector_random.open_uniform(first))).intrinsic("sqrt")
    normal = radius * sine(vector_random.open_uniform(second) * (2 * math.pi))
    root = normal.fma(uniformisation.GAMMA_C, 1.0)
    cube = root * root * root
    excess = (cube - 1.0 + 3.0 * minus_log(root)) * uniformisation.GAMMA_D - 0.5 * normal * normal
    is_accepted = excess < minus_log(vector_random.open_uniform(third))
    return is_accepted.select(uniformisation.GAMMA_D * cube, math.nan)
