"""The generator and the logarithm, run as the vector code that the kernel uses."""

import ctypes
from decimal import Decimal
from itertools import islice

import numpy as np

from crossreg.codegen import cache
from crossreg.codegen.simd import Function
from crossreg.methods.gillespie import reference, vector_random
from crossreg.methods.gillespie.streams import stream_key

WIDTH = 8
# Published outputs of xoshiro256+ from the state (1, 2, 3, 4), and of SplitMix64 from 1234567.
XOSHIRO = [5, 211106232532999, 211106635186183, 9223759065350669058, 9250833439874351877]
SPLIT_MIX = [6457827717110365317, 3203168211198807973, 9817491932198370423]


def run_vector_code(body, inputs, outputs):
    """Apply `body` to the rows of `inputs` [row, lane]."""
    f = Function(pointers=2, width=WIDTH)
    for i, vector in enumerate(body([f.load(f.arguments[0], i) for i in range(len(inputs))])):
        f.store(f.arguments[1], i, vector)
    text, result = f.finish(), np.zeros((outputs, WIDTH))
    call = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)
    call(cache.load(text, cache.__name__, lambda: text))(inputs.ctypes.data, result.ctypes.data)
    return result


def test_known_outputs_of_the_scalar_generators():
    assert list(islice(reference.xoshiro([1, 2, 3, 4]), 5)) == XOSHIRO
    assert [reference.split_mix(1234567, i) for i in range(3)] == SPLIT_MIX


def test_known_outputs_of_the_vector_generator():
    def draw(rows):
        state = [row.bits() for row in rows]
        for _ in XOSHIRO:
            word, state = vector_random.next_word(state)
            yield word.as_floats()

    state = np.repeat(np.array([[1], [2], [3], [4]], np.uint64), WIDTH, axis=1)
    assert run_vector_code(draw, state, 5).view(np.uint64).T.tolist() == [XOSHIRO] * WIDTH


def test_uniforms_never_reach_zero_or_one():
    words = np.array([[0, 2**64 - 1] * 4], np.uint64)
    result = run_vector_code(lambda rows: [vector_random.open_uniform(rows[0].bits())], words, 1)
    assert result[0, :2].tolist() == [2.0**-53, 1 - 2.0**-53]


def test_logarithm_is_within_three_units_in_the_last_place():
    def logarithms(rows):
        return [vector_random.negative_log(*vector_random.reduce_for_log(row)) for row in rows]

    random = np.random.default_rng(1)
    edges = np.outer([1, 0.5**0.5, 0.5, 2.0**-52], 1 - 2.0**-53 * np.arange(1, 9))
    edges = np.append(edges, np.nextafter(0.5**0.5, [0, 1] * 4))
    small, near_one = 2 ** random.uniform(-53, 0, 1000), 1 - 2 ** random.uniform(-53, -1, 1000)
    for u in np.concatenate([edges, small, near_one, random.random(1800)]).reshape(-1, 32, WIDTH):
        for given, result in zip(u.flat, run_vector_code(logarithms, u, 32).flat, strict=True):
            assert abs(Decimal(result) + Decimal(given).ln()) <= 3 * Decimal(np.spacing(result))


def test_stream_keys_differ_exactly_when_their_labels_do():
    assert stream_key(1, ("a", 2)) == stream_key(1, ("a", 2.0))
    labels = [(), ("a",), ("a", 1, 23), ("a", 12, 3), ("a", "1"), ("a", 1), ("b", 1)]
    keys = {stream_key(seed, stream) for seed in (0, 1, 2**70) for stream in labels}
    assert len(keys) == 3 * len(labels)
