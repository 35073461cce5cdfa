"""The algorithm of the vector kernel for one run, in plain Python.

It draws the same random numbers, so it fires the same reactions. Its logarithm is the C library's,
so event times agree to rounding.
"""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from crossreg.errors import SimulationError
from crossreg.methods.gillespie.streams import GOLDEN_GAMMA, MIX_MULTIPLIERS, Stream, stream_key
from crossreg.methods.gillespie.thinning import FIRST_WINDOW, WINDOW, thinning_of
from crossreg.model.expression import TIME, Evaluator
from crossreg.model.network import Network

_MASK = 2**64 - 1


def trajectory(
    network: Network,
    *,
    t_end: float,
    seed: int,
    run: int = 0,
    kicks: Sequence[tuple[float, float]] = (),
    stop_on_extinction: Collection[str] = (),
    stream: Stream = (),
    tight_bounds: bool = False,
) -> Iterator[tuple[float, np.ndarray]]:
    """Yield (time, state) at the start and after every step and kick.

    Left out are SBML events, and the change from loose to tight bounds in the middle of a run.
    """
    watched = [network.species_index(species) for species in stop_on_extinction]
    time, state, window = 0.0, network.initial_state, FIRST_WINDOW * tight_bounds
    for segment, (pause, keep) in enumerate([*kicks, (t_end, 1.0)]):
        words = xoshiro([split_mix(split_mix(k, run), segment) for k in stream_key(seed, stream)])
        while time <= pause:
            yield time, state
            if np.any(state[watched] == 0):
                return
            pace, until, window = _pace(network, time, state, window)
            if pace == 0 and until == math.inf:
                break
            waiting, choosing = ((next(words) >> 12) + 0.5) / 2**52, (next(words) >> 12) / 2**52
            candidate = time - math.log(waiting) / pace if pace else math.inf
            time = min(candidate, until)
            if candidate <= min(pause, until):
                rates = network.rates(state, t=time)
                if not np.all((rates >= 0) & np.isfinite(rates)):
                    raise SimulationError(f"rates {rates} at {network.format_state(state)}")
                fired = np.searchsorted(np.cumsum(rates), choosing * pace, side="right")
                if fired < len(rates):  # else thinning has rejected the step
                    state = state + network.stoichiometry[:, fired]
        # Waiting times have no memory, so the event drawn past the pause can be dropped.
        time, state = pause, np.rint(state * keep)


def _pace(network: Network, time: float, state: np.ndarray, window: float) -> list[float]:
    """The total rate or a bound on it, the time until which that holds, and the next window."""
    if not network.depends_on_time:
        return [float(np.cumsum(network.rates(state))[-1]), math.inf, 0]
    values = {**network.parameters, **dict(zip(network.species, state, strict=True))}
    thinning = Evaluator(thinning_of(network, adapts=True))
    return list(thinning({**values, TIME: time, WINDOW: window}))


def split_mix(state: int, index: int) -> int:
    """Output `index` of SplitMix64."""
    z = (state + GOLDEN_GAMMA * (index + 1)) & _MASK
    z = (z ^ z >> 30) * MIX_MULTIPLIERS[0] & _MASK
    z = (z ^ z >> 27) * MIX_MULTIPLIERS[1] & _MASK
    return z ^ z >> 31


def xoshiro(state: Sequence[int]) -> Iterator[int]:
    """The outputs of xoshiro256+."""
    a, b, c, d = state
    while True:
        yield (a + d) & _MASK
        d ^= b
        a, b, c, d = a ^ d, a ^ b ^ c, (a ^ c ^ b << 17) & _MASK, (d << 45 | d >> 19) & _MASK
