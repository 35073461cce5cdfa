"""The hot loop of uniformisation: a block of steps at a constant pace, with one draw for each.

The steps have no times, but for the last. In their place, a row of the history has a word whose
sign is set if the total rate there may have passed the pace, or a rate may be negative.
"""

import math
import sys
from typing import Any

import numpy as np

from crossreg.codegen.lowering import sine
from crossreg.codegen.simd import WORD, Floats, Words
from crossreg.methods.gillespie import pacing, vector_random, work
from crossreg.methods.gillespie.program import running_sums
from crossreg.methods.gillespie.step import StepWriter, changed


class UniformizedWriter(StepWriter):
    def recipe(self) -> tuple[Any, ...]:
        return *super().recipe(), self.program.may_be_negative

    def write(self) -> str:
        f, (due, _, _, alarms, paces) = self.f, self.others
        start = self.load_row(WORD(self.rows))
        margin, credit, fired = before = [f.load(paces, work.AFTER + i) for i in range(3)]
        (first,) = self.evaluate([self.program.pace], start)
        pace = margin.fma(first, first).intrinsic("fabs")
        pace = (pace < math.inf).select(pace, sys.float_info.max)

        generator = [f.load(self.generators, word).bits() for word in range(4)]
        words = []
        for _ in range(4):
            word, generator = vector_random.next_word(generator)
            words.append(word)
        end_time = start[0] + _block_length(*words[1:]) / pace
        for place, value in enumerate([start[0], pace, words[0].as_floats(), *before]):
            f.store(paces, place, value)

        # Drawing in a loop of its own leaves the registers to the rates. A draw waits in its row.
        def one_draw(row: Any, generator: list[Any]) -> list[Any]:
            word, generator = vector_random.next_word(generator)
            target = vector_random.one_plus_uniform(word).fma(pace, -pace)
            self.store_row(row, [target])
            return generator

        def one_step(row: Any, carried: list[Any]) -> list[Any]:
            return self.paced_step(row, pace, self.load_row(row)[0], *carried)

        for index, word in enumerate(f.loop(self.rows, generator, one_draw)):
            f.store(self.generators, index, word.as_floats())
        nothing = f.constant(0.0).bits()
        signs, count, *values = f.loop(self.rows, [nothing, nothing, *start[1:]], one_step)
        self.store_row(WORD(self.rows), end := [end_time, *values])

        (last,) = self.evaluate([self.program.pace], end)
        moved = (last / first - 1.0).intrinsic("fabs") * (pacing.SAFETY * (1 - pacing.MEMORY))
        events = count.signed_top(64)
        margin = _at_most(margin * pacing.MEMORY + moved, pacing.WIDEST_MARGIN)
        credit = _at_most(
            credit + events * pacing.EVENT_WORTH - float(self.rows), pacing.FULL_CREDIT
        )
        for i, value in enumerate([margin, credit, fired + events]):
            f.store(paces, work.AFTER + i, value)

        f.set_bits(alarms, signs.top_bit() | ~(end_time <= math.inf) | (credit < 0.0))
        self.watch_counts(start, end, start[0])
        return f.finish((f.load(due, 0) < end_time).packed())

    def paced_step(
        self, row: Any, pace: Floats, target: Floats, signs: Words, count: Words, *values: Floats
    ) -> list[Any]:
        rates = self.evaluate(self.program.rates, [pace, *values])
        sums = running_sums(rates)
        doubts = (~(sums[-1] <= pace)).as_words()
        for rate, may_be_negative in zip(rates, self.program.may_be_negative, strict=True):
            doubts = doubts | rate.bits() if may_be_negative else doubts
        self.store_row(row, [doubts.as_floats(), *values])
        below = [target < partial_sum for partial_sum in sums]
        changes = np.pad(self.program.stoichiometry, [(0, 0), (0, 1)])
        later = [changed(n, own, below) for n, own in zip(values, changes, strict=True)]
        return [signs | doubts, count - below[-1].as_words(), *later]


def _at_most(value: Floats, limit: float) -> Floats:
    return (value < limit).select(value, limit)


def _block_length(first: Words, second: Words, third: Words) -> Floats:
    """Gamma-distributed, after Marsaglia and Tsang; NaN once in 2300 times, to be drawn again."""

    def minus_log(u: Floats) -> Floats:
        return vector_random.negative_log(*vector_random.reduce_for_log(u))

    radius = (2.0 * minus_log(vector_random.open_uniform(first))).intrinsic("sqrt")
    normal = radius * sine(vector_random.open_uniform(second) * (2 * math.pi))
    root = normal.fma(pacing.GAMMA_C, 1.0)
    cube = root * root * root
    excess = (cube - 1.0 + 3.0 * minus_log(root)) * pacing.GAMMA_D - 0.5 * normal * normal
    is_accepted = excess < minus_log(vector_random.open_uniform(third))
    return is_accepted.select(pacing.GAMMA_D * cube, math.nan)
