"""What a caller asks of the simulator, checked before any run starts."""

import math
import secrets
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from crossreg.arguments import real, reals, refusal, rising_times, whole
from crossreg.errors import InputError
from crossreg.memory import shortage
from crossreg.model.network import Network

Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None
# A seed that we choose survives being stored as a double, in JSON or in a spreadsheet's formula.
_SEEDS = 2**53
_LAST_RUN = 2**62
_SURELY_FREE_MEGABYTES = 20


class Kick(NamedTuple):
    """At `time`, multiply every count by `keep` and round to the nearest (a half to even)."""

    time: float
    keep: float


class Request(NamedTuple):
    network: Network
    t_end: float
    key: Sequence[int]
    runs: range
    times: np.ndarray
    kicks: Sequence[Kick]
    watched: Collection[str]


def end_time(t_end: Any) -> float:
    if not 0 <= (time := real(t_end, "t_end")) < math.inf:
        raise InputError(f"t_end must be finite and not negative, not {time}")
    return time


def chosen_seed(seed: Any) -> int:
    """The seed itself, or one drawn from a NumPy generator, or for None from the system."""
    if seed is None:
        return secrets.randbelow(_SEEDS)
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(_SEEDS, dtype=np.int64))
    if isinstance(seed, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(_SEEDS))
    try:
        return whole(seed, "seed")
    except InputError:
        wanted = "a whole number that is not negative, a NumPy generator or None"
        raise refusal("the seed", wanted, seed) from None


def run_indices(runs: Any) -> range:
    indices = runs if isinstance(runs, range) else range(0)
    with suppress(InputError, TypeError):
        if not hasattr(runs, "__len__") or getattr(runs, "ndim", 1) == 0:
            indices = range(whole(runs, "runs"))
        elif not isinstance(runs, range | str):
            listed = reals(runs, "runs")
            if listed.ndim == 1 and listed.size and np.all(np.diff(listed) == 1):
                indices = range(first := whole(listed[0], "runs"), first + len(listed))
    if not 0 <= indices.start < indices.stop <= _LAST_RUN or indices.step != 1:
        raise refusal("runs", "a positive whole number, or a range of consecutive indices", runs)
    return indices


def checked_kicks(kicks: Any, t_end: float) -> list[Kick]:
    """From one kick or several, each a `Kick` or a pair of its time and the fraction to keep."""
    try:
        listed = [kicks] if isinstance(kicks, Kick) else list(() if kicks is None else kicks)
        if any(isinstance(kick, Mapping | str) for kick in listed):
            raise TypeError
        pairs = [Kick(k.time, k.keep) if hasattr(k, "keep") else Kick(*k) for k in listed]
    except TypeError:
        raise refusal("kicks", "a list such as [Kick(time=10, keep=0.8)]", kicks) from None
    times = rising_times([real(k.time, "the time of a kick") for k in pairs], "kick times", t_end)
    factors = [real(kick.keep, "the factor of a kick") for kick in pairs]
    if not all(0 <= factor < math.inf for factor in factors):
        raise InputError("the factor of a kick must be finite and not negative")
    return list(map(Kick, np.minimum(times, t_end).tolist(), factors))


def require_memory(request: Request, uniformized: bool) -> None:
    network, runs, samples = request.network, len(request.runs), len(request.times)
    sampled = len(network.variables) + len(network.outputs)
    of_a_run = len(network.species) + 4 + uniformized * (len(network.variables) + 5)
    megabytes = 8e-6 * runs * (samples * sampled + of_a_run)
    if megabytes > _SURELY_FREE_MEGABYTES and (lack := shortage(megabytes)):
        raise InputError(
            f"an ensemble of {runs:,} runs with {samples:,} sample times needs {lack}. Take fewer "
            "samples, or simulate it in parts, as with runs=range(0, 1000) and then "
            "runs=range(1000, 2000), which give the same runs. The command `crossreg simulate "
            "--out FILE` does that, and streams the parts to a file"
        )
