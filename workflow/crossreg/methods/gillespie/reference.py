"""The two methods of the vector kernel for one run, in plain Python.

It draws the same random numbers, so it fires the same reactions. Its logarithm is the C library's,
so event times agree to rounding.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossreg.errors import SimulationError
from crossreg.methods.gillespie import uniformisation
from crossreg.methods.gillespie.kicks import Kick
from crossreg.methods.gillespie.program import Program
from crossreg.methods.gillespie.streams import GOLDEN_GAMMA, MIX_MULTIPLIERS, Stream, stream_key
from crossreg.methods.gillespie.thinning import FIRST_WINDOW, WINDOW, thinning_of
from crossreg.methods.gillespie.work import OWN_DIGITS, ROWS_PER_BLOCK, SHARED_DIGITS
from crossreg.model.conditions import conditions_of
from crossreg.model.expression import TIME, Evaluator
from crossreg.model.network import Network

_MASK = 2**64 - 1


def trajectory(
    network: Network,
    *,
    t_end: float,
    seed: int,
    run: int = 0,
    kicks: Sequence[tuple[Any, ...]] = (),
    stop_on_extinction: Collection[str] = (),
    stream: Stream = (),
    tight_bounds: bool = False,
    method: str = uniformisation.DIRECT,
    parameters: Any = None,
    initial: Any = None,
    stop_when: Any = None,
) -> Iterator[tuple[float, np.ndarray]]:
    """Yield (time, state) at the start and after every step and kick.

    Left out are SBML events, and the change from loose to tight bounds in the middle of a run.
    """
    network = network.with_parameters(**_row(parameters, run)).with_initial(**_row(initial, run))
    ends = conditions_of(network, stop_when, "stop_when")
    ends |= conditions_of(network, stop_on_extinction, "stop_on_extinction")
    has_ended = Evaluator(list(ends.values()))
    keys = [split_mix(key, run) for key in stream_key(seed, stream)]
    # A run has a new stream after each kick, and whenever the rate bound is exceeded.
    streams = (xoshiro([split_mix(key, segment) for key in keys]) for segment in itertools.count())
    now = _Run(network, 0.0, network.initial_state, FIRST_WINDOW * tight_bounds)
    now.credit = (
        uniformisation.FIRST_CREDIT if uniformisation.starts_uniformized(network, method) else -1
    )
    for kick in [*(k if isinstance(k, Kick) else Kick(*k) for k in kicks), Kick(t_end)]:
        restarts = True
        while restarts:
            steps = now.uniformized_steps if now.credit >= 0 else now.direct_steps
            for restarts in itertools.chain([False], steps(next(streams), kick.time)):
                if not restarts:
                    yield now.time, now.state
                    counts = dict(zip(network.species, now.state, strict=True))
                    if has_ended({**network.parameters, **counts}).any():
                        return
        # Waiting times have no memory, so what was drawn past the pause can be dropped.
        now.time, now.state = kick.time, _kicked(network.species, now.state, kick, run)


def _row(table: Any, run: int) -> dict[str, Any]:
    columns = {key: np.asarray(values) for key, values in ({} if table is None else table).items()}
    return {key: column[run] if column.ndim else column for key, column in columns.items()}


def _kicked(species: Sequence[str], state: np.ndarray, kick: Kick, run: int) -> np.ndarray:
    keep = kick.keep if hasattr(kick.keep, "items") else dict.fromkeys(species, kick.keep)
    keep, add = _row(keep, run), _row(kick.add, run)
    kept = np.rint(state * [keep.get(key, 1) for key in species])
    return kept + np.array([add.get(key, 0) for key in species])


@dataclass
class _Run:
    """Steps go up to the pause. They yield False after each, and True if they end before it."""

    network: Network
    time: float
    state: np.ndarray
    window: float
    margin: float = uniformisation.FIRST_MARGIN
    credit: float = 0.0

    def direct_steps(self, words: Iterator[int], pause: float) -> Iterator[bool]:
        while True:
            rate_bound, until, self.window = _rate_bound(
                self.network, self.time, self.state, self.window
            )
            waiting, choosing = _open_uniform(next(words)), (next(words) >> 12) / 2**52
            candidate = self.time - math.log(waiting) / rate_bound if rate_bound else math.inf
            if min(candidate, until) > pause:
                return
            self.time = min(candidate, until)
            if candidate <= until:
                self._fire(choosing * rate_bound, range(len(self.network.reactions)))
            yield False

    def uniformized_steps(self, words: Iterator[int], pause: float) -> Iterator[bool]:
        order = Program.of(self.network).cleared().order
        while self.credit >= 0:
            start, first, events = self.time, self._total(), 0
            rate_bound, length, inner = (
                first * (1 + self.margin),
                _gamma(words),
                _inner_times(words),
            )
            if math.isnan(length):
                break
            if rate_bound == 0:
                return
            for fraction in [*inner, 1]:
                if self._total() > rate_bound:
                    self.margin = min(
                        2 * self.margin + uniformisation.ADDED_MARGIN, uniformisation.WIDEST_MARGIN
                    )
                    self.credit -= uniformisation.RESTART_COST
                    yield True
                    return
                if start + fraction * length / rate_bound > pause:
                    return
                self.time = start + fraction * length / rate_bound
                events += self._fire((next(words) >> 12) / 2**52 * rate_bound, order)
                yield False
            next(words)  # the kernel draws a step ahead
            moved = uniformisation.SAFETY * abs(self._total() / first - 1)
            margin = uniformisation.MEMORY * self.margin + (1 - uniformisation.MEMORY) * moved
            credit = self.credit + uniformisation.EVENT_WORTH * events - ROWS_PER_BLOCK
            self.margin = min(margin, uniformisation.WIDEST_MARGIN)
            self.credit = min(credit, uniformisation.FULL_CREDIT)
        yield True

    def _total(self) -> float:
        return float(self.network.rates(self.state).sum())

    def _fire(self, target: float, order: Sequence[int]) -> bool:
        """The reaction that the target falls on. Beyond the total rate there is none."""
        rates = self.network.rates(self.state, t=self.time)
        if not np.all((rates >= 0) & np.isfinite(rates)):
            raise SimulationError(f"rates {rates} at {self.network.format_state(self.state)}")
        fired = int(np.searchsorted(np.cumsum(rates[list(order)]), target, side="right"))
        if fired < len(rates):
            self.state = self.state + self.network.stoichiometry[:, order[fired]]
        return fired < len(rates)


def _open_uniform(word: int) -> float:
    return ((word >> 12) + 0.5) / 2**52


def _gamma(words: Iterator[int]) -> float:
    """One try of Marsaglia and Tsang's method; NaN if it is rejected."""
    u, v, w = (_open_uniform(next(words)) for _ in range(3))
    normal = math.sqrt(-2 * math.log(u)) * math.sin(2 * math.pi * v)
    d, cube = uniformisation.GAMMA_D, (1 + uniformisation.GAMMA_C * normal) ** 3
    is_accepted = math.log(w) < normal**2 / 2 + d * (1 - cube + math.log(cube))
    return d * cube if is_accepted else math.nan


def _inner_times(words: Iterator[int]) -> list[float]:
    """The sorted uniforms of all steps of a block but the last."""
    key, digits = next(words), [next(words) >> 1 for _ in range(SHARED_DIGITS)]
    return sorted(
        sum((word >> point & 1) / 2 ** (1 + digit) for digit, word in enumerate(digits))
        + (split_mix(key, point) >> 64 - OWN_DIGITS) / 2 ** (SHARED_DIGITS + OWN_DIGITS)
        for point in range(ROWS_PER_BLOCK - 1)
    )


def _rate_bound(network: Network, time: float, state: np.ndarray, window: float) -> list[float]:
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
