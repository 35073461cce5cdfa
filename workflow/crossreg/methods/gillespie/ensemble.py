"""Running an ensemble on the vector kernel."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crossreg.errors import InputError, SimulationError
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.step import compile_step
from crossreg.methods.gillespie.streams import Stream, stream_key
from crossreg.methods.native.kernel import bind_kernel
from crossreg.methods.native.lowering import compile_expressions
from crossreg.model.calculus import hoist_constants
from crossreg.model.expression import TIME, Evaluator
from crossreg.model.network import Network

DEFAULT_LANES = 16
MAX_LANES = 32
ROWS_PER_BLOCK = 64
# About a tenth of a second.
_BLOCKS_PER_CALL = 2**15


class Kick(NamedTuple):
    """At `time`, multiply every count by `keep` and round to the nearest (a half to even)."""

    time: float
    keep: float


@dataclass(frozen=True)
class Ensemble:
    """Results by run. A run that stopped keeps its last state in all later samples."""

    species: tuple[str, ...]
    runs: range
    times: np.ndarray
    samples: np.ndarray  # [run, time, species]
    final: np.ndarray  # [run, species]
    end_time: np.ndarray  # the first-passage time where `stopped`, else t_end
    stopped: np.ndarray
    events: np.ndarray
    lane_use: float  # events over the steps that the lanes took

    def __getitem__(self, species: str) -> np.ndarray:
        """The samples of one species, [run, time]."""
        return self.samples[:, :, self.species.index(species)]


def simulate(
    network: Network,
    *,
    t_end: float,
    seed: int,
    runs: int | range = 1,
    times: ArrayLike = (),
    kicks: Sequence[Kick] = (),
    stop_on_extinction: Collection[str] = (),
    stream: Stream = (),
    lanes: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> Ensemble:
    """Simulate `runs` (a number, or a range of run indices) from the network's initial state.

    A run is determined by `seed`, the labels in `stream` and its index. A sample shows the state
    after all events and kicks up to and including its time. A run stops as soon as a species in
    `stop_on_extinction` has no cells. `progress` is called with the runs' worth of work done since
    its last call.
    """
    indices = runs if isinstance(runs, range) else range(runs)
    sample_times = np.asarray(times, dtype=np.float64)
    _check_request(network, t_end, indices, sample_times, kicks)
    if lanes is None:
        lanes = 1 if len(indices) == 1 else DEFAULT_LANES
    if not 1 <= lanes <= MAX_LANES:
        raise InputError(f"lanes must be from 1 to {MAX_LANES}, not {lanes}")

    species, count = network.species, len(indices)
    rates, constants = hoist_constants(network.rate_expressions(), [*species, TIME])
    floors = np.full(len(species), -1.0)
    floors[[network.species_index(key) for key in stop_on_extinction]] = 0
    w = work.Work(
        advance=compile_step(species, rates, network.stoichiometry, lanes, ROWS_PER_BLOCK),
        scalar_rates=compile_expressions(rates, [TIME, *species]),
        constants=Evaluator(constants)(network.parameters),
        key=np.array(stream_key(seed, stream), dtype=np.uint64),
        first_run=indices.start,
        initial=network.initial_state,
        times=np.append(sample_times, np.inf),
        pauses=np.array([*(kick.time for kick in kicks), t_end], dtype=np.float64),
        keep=np.array([kick.keep for kick in kicks], dtype=np.float64),
        floors=floors,
        history=_aligned(ROWS_PER_BLOCK + 1, 1 + len(species), lanes),
        generators=_aligned(4, lanes).view(np.uint64),
        due=_aligned(lanes),
        alarms=np.zeros(1, np.int64),
        run=np.zeros(lanes, np.int64),
        next_sample=np.zeros(lanes, np.int64),
        next_pause=np.zeros(lanes, np.int64),
        started=np.zeros(lanes, np.int64),
        counters=np.zeros(6, np.int64),
        blocks_per_call=_BLOCKS_PER_CALL,
        point=np.zeros(1 + len(species)),
        rates=np.zeros(len(rates)),
        samples=np.empty((count, len(sample_times), len(species)), np.int64),
        final=np.empty((count, len(species)), np.int64),
        end_time=np.empty(count),
        stopped=np.zeros(count, np.uint8),
        events=np.zeros(count, np.int64),
    )
    resume = bind_kernel("crossreg.methods.gillespie.driver", w)
    status, reported = work.PAUSED, 0.0
    while status == work.PAUSED:
        status = resume()
        if status not in (work.PAUSED, work.FINISHED):
            raise _explain(network, w, status)
        if progress:
            busy = (w.counters[work.BUSY_LANES] >> np.arange(lanes)) & 1 == 1
            under_way = w.history[-1, 0, busy].sum() / t_end if t_end else 0.0
            done = float(w.counters[work.RUNS_DONE] + under_way)
            progress(done - reported)
            reported = done
    steps = int(w.counters[work.BLOCKS]) * ROWS_PER_BLOCK * lanes
    return Ensemble(
        species=species,
        runs=indices,
        times=sample_times,
        samples=w.samples,
        final=w.final,
        end_time=w.end_time,
        stopped=w.stopped.view(bool),
        events=w.events,
        lane_use=int(w.events.sum()) / steps,
    )


def _aligned(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    padded = np.zeros(size + 8)
    return padded[-padded.ctypes.data % 64 // 8 :][:size].reshape(shape)


def _check_request(
    network: Network, t_end: float, runs: range, times: np.ndarray, kicks: Sequence[Kick]
) -> None:
    if not 0 <= t_end < math.inf:
        raise InputError(f"t_end must be finite and not negative, not {t_end}")
    if not runs or runs.start < 0 or runs.step != 1:
        raise InputError("runs must be a positive number, or a range of consecutive indices")
    kick_times = np.array([kick.time for kick in kicks])
    for label, values in (("sample", times), ("kick", kick_times)):
        if values.ndim != 1 or not np.all(np.diff(values, prepend=0, append=t_end) >= 0):
            raise InputError(f"{label} times must be in rising order, from 0 to t_end = {t_end}")
    if not all(0 <= kick.keep < math.inf for kick in kicks):
        raise InputError("the factor of a kick must be finite and not negative")
    if network.depends_on_time:
        raise InputError("rates that depend on time cannot be simulated")


def _explain(network: Network, w: work.Work, status: int) -> SimulationError:
    lane, row = w.counters[work.FAILED_LANE], w.counters[work.FAILED_ROW]
    time, state = w.history[row, 0, lane], w.history[row, 1:, lane]
    when = f"(run {w.first_run + w.run[lane]}, t = {time:.6g})"
    if status == work.BAD_RATE:
        with np.errstate(all="ignore"):
            j = int(np.argmin((w.rates >= 0) & np.isfinite(np.cumsum(w.rates))))
        return SimulationError(
            f"reaction '{network.reactions[j].name}' has the rate {w.rates[j]:g} at "
            f"{network.format_state(state)} {when}; rates and their sum must be finite and not "
            "negative"
        )
    before = w.history[row - 1, 1:, lane]
    could_fire = np.all(state - before == network.stoichiometry.T, axis=1)
    could_fire &= network.rates(before, t=time) > 0
    names = " or ".join(f"'{network.reactions[j].name}'" for j in np.flatnonzero(could_fire))
    return SimulationError(
        f"reaction {names} fired at {network.format_state(before)} and made "
        f"{network.species[int(np.argmin(state))]} negative {when}; a rate must be 0 when a "
        "reactant is missing"
    )
