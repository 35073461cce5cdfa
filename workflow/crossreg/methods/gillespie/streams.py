"""Which random numbers a run gets."""

import hashlib
import json
import operator
import struct

import numpy as np

from crossreg.arguments import real
from crossreg.errors import InputError

# SplitMix64 (Steele, Lea and Flood) turns a key, a run and a segment into a generator state.
GOLDEN_GAMMA = 0x9E3779B97F4A7C15
MIX_MULTIPLIERS = (0xBF58476D1CE4E5B9, 0x94D049BB133111EB)

Stream = tuple[str | float, ...]


def stream_key(seed: int, stream: Stream = ()) -> tuple[int, ...]:
    """Four 64-bit words from the seed and the labels of an ensemble; 2 and 2.0 are one label."""
    if operator.index(seed) < 0:
        raise InputError(f"the seed cannot be negative: {seed}")
    labels = [
        label if isinstance(label, str) else real(label, "a label of the stream") + 0.0
        for label in (stream if np.iterable(stream) else [stream])
    ]
    return struct.unpack("<4Q", hashlib.sha256(json.dumps([int(seed), *labels]).encode()).digest())
