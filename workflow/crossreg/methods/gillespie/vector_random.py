"""Random numbers in SIMD lanes: xoshiro256+ (Blackman and Vigna), and exponential waiting times."""

import math
import struct
from collections.abc import Sequence

from crossreg.codegen.simd import Floats, Words

_MANTISSA = 2**52 - 1
# Coefficients of 2 atanh(s) / s as a polynomial in s², for |s| ≤ 3 − 2√2, constant term first:
# a Chebyshev fit, whose error is far below the rounding of a double.
_ATANH = (
    2.0,
    0.666666666666667,
    0.39999999999899505,
    0.28571428625975487,
    0.2222221113479508,
    0.18182889125261723,
    0.15331721600556042,
    0.14616449685043406,
)


def _bits(value: float) -> int:
    return int(struct.unpack("<Q", struct.pack("<d", value))[0])


def next_word(state: Sequence[Words]) -> tuple[Words, list[Words]]:
    """The generator's output and its next state."""
    s0, s1, s2, s3 = state
    return s0 + s3, [s0 ^ s3 ^ s1, s1 ^ s2 ^ s0, s2 ^ s0 ^ (s1 << 17), (s3 ^ s1).rotate_left(45)]


def one_plus_uniform(word: Words) -> Floats:
    """A double in [1, 2) from the top 52 bits; the lowest bits of xoshiro256+ are its weakest."""
    exponent = word.function.constant(math.ldexp(1023, -1074)).bits()
    return exponent.intrinsic("fshl", word, 52).as_floats()


def open_uniform(word: Words) -> Floats:
    """The middle of one of 2^52 cells of (0, 1), so that its logarithm is never 0 or infinite."""
    return one_plus_uniform(word) - (1 - 2.0**-53)


def reduce_for_log(u: Floats) -> tuple[Floats, Floats]:
    """k and m with u = 2^k m and m in [√½, √2), for a positive normal double."""
    shifted = u.bits() - _bits(math.sqrt(0.5))
    m = ((shifted & _MANTISSA) + _bits(math.sqrt(0.5))).as_floats()
    return shifted.signed_top(12), m


def negative_log(k: Floats, m: Floats) -> Floats:
    """−log u from `reduce_for_log(u)`. A call to the C library would not be vectorised."""
    s = (1.0 - m) / (1.0 + m)  # so that −log m = 2 atanh(s)
    square = s * s
    fourth = square * square
    # Pairing the terms halves the chain of dependent operations.
    series, *pairs = [square.fma(_ATANH[i + 1], _ATANH[i]) for i in (6, 4, 2, 0)]
    for pair in pairs:
        series = series.fma(fourth, pair)
    return k.fma(-math.log(2), s * series)
