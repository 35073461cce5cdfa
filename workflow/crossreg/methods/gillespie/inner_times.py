"""The part of the numba kernel that gives times to the steps within a uniformised block.

They are sorted uniforms, and a function of words that every block draws, so asking for them changes
nothing. Word d holds the binary digit d of all of them. Comparing all with one time then takes a
few operations for each digit, and no sorting. Only a tie needs the further digits, from the key.
"""

import numpy as np

from crossreg.codegen.numba_support import count_set_bits, kernel, lowest_set_bit
from crossreg.methods.gillespie.streams import GOLDEN_GAMMA, MIX_MULTIPLIERS
from crossreg.methods.gillespie.work import (
    DIGITS,
    KEY,
    OWN_DIGITS,
    ROWS_PER_BLOCK,
    SHARED_DIGITS,
    START,
    Work,
)

_GAMMA = np.uint64(GOLDEN_GAMMA)
_FIRST, _SECOND = (np.uint64(multiplier) for multiplier in MIX_MULTIPLIERS)
_ALL = (1 << ROWS_PER_BLOCK - 1) - 1
_CELLS = float(1 << SHARED_DIGITS + OWN_DIGITS)


@kernel
def split_mix(state: np.uint64, index: int) -> np.uint64:
    z = state + _GAMMA * np.uint64(index + 1)
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))


@kernel
def steps_before(w: Work, lane: int, time: float) -> int:
    start = w.blocks[START, lane]
    cell = np.int64(min((time - start) / (w.history[-1, 0, lane] - start) * _CELLS, _CELLS - 1))
    earlier, tied = 0, _ALL
    for digit in range(SHARED_DIGITS):
        ours = cell << 64 - SHARED_DIGITS - OWN_DIGITS + digit >> 63
        differing = tied & (w.block_words[DIGITS + digit, lane] ^ ours)
        earlier |= differing & ours
        tied ^= differing
    count = count_set_bits(earlier)
    while tied:
        count += _own_digits(w, lane, lowest_set_bit(tied)) < cell & (1 << OWN_DIGITS) - 1
        tied &= tied - 1
    return count


@kernel
def time_of_step(w: Work, lane: int, step: int) -> float:
    """For the steps from 1 to the last but one."""
    cell, tied = 0, _ALL
    for digit in range(SHARED_DIGITS):
        ones = w.block_words[DIGITS + digit, lane]
        lower = count_set_bits(tied & ~ones)
        is_upper = step > lower
        cell, step = 2 * cell + is_upper, step - lower * is_upper
        tied &= ones if is_upper else ~ones
    own = 0
    while step:
        own, least, others = 1 << OWN_DIGITS, 0, tied
        while others:
            value = _own_digits(w, lane, lowest_set_bit(others))
            if value < own:
                own, least = value, others & -others
            others &= others - 1
        tied, step = tied ^ least, step - 1
    start = w.blocks[START, lane]
    return start + (cell << OWN_DIGITS | own) / _CELLS * (w.history[-1, 0, lane] - start)


@kernel
def _own_digits(w: Work, lane: int, point: int) -> int:
    word = split_mix(np.uint64(w.block_words[KEY, lane]), point)
    return int(np.int64(word >> np.uint64(64 - OWN_DIGITS)))
