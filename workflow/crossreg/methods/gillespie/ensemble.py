"""Running an ensemble on the vector kernel."""

import logging
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossreg.arguments import require_callback, rising_times, whole
from crossreg.codegen.cache import has_avx512
from crossreg.codegen.kernel import bind_kernel
from crossreg.errors import InputError, require_known
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.failures import explain
from crossreg.methods.gillespie.layout import prepare, taking_over
from crossreg.methods.gillespie.request import (
    Kick,
    Request,
    Seed,
    checked_kicks,
    chosen_seed,
    end_time,
    require_memory,
    run_indices,
)
from crossreg.methods.gillespie.runaway import GrowthWatch
from crossreg.methods.gillespie.streams import Stream, stream_key
from crossreg.methods.gillespie.thinning import FIRST_WINDOW, is_wasteful
from crossreg.methods.gillespie.uniformisation import DIRECT, starts_uniformized
from crossreg.model.expression import TIME, Evaluator
from crossreg.model.network import Network, require_network
from crossreg.table import Table

DEFAULT_LANES = 16
MAX_LANES = 32
_BLOCKS_BEFORE_ADVICE = 2**17
_ADVICE = (
    "crossreg: nearly all steps are wasted on a loose bound of the rates; --tight-bounds "
    "(tight_bounds=True) is far quicker here, and gives other runs for a seed"
)


@dataclass(frozen=True)
class Ensemble:
    """Results by run. A run that stopped keeps its last state in all later samples."""

    species: tuple[str, ...]
    runs: range
    times: np.ndarray
    samples: np.ndarray  # [run, time, species]
    outputs: dict[str, np.ndarray]  # [run, time], for what the model derives from its state
    final: np.ndarray  # [run, species]
    end_time: np.ndarray  # the first-passage time where `stopped`, else t_end
    stopped: np.ndarray
    events: np.ndarray  # with rates that depend on time, rejected candidates count too
    lane_use: float  # events over the steps that the lanes took
    seed: int | None = None  # gives these runs again, also if `simulate` chose it

    def __getitem__(self, species: str) -> np.ndarray:
        """The samples of one species or output, [run, time]."""
        require_known([species], [*self.species, *self.outputs], "species")
        self._require_samples()
        if species in self.outputs:
            return self.outputs[species]
        return self.samples[:, :, self.species.index(species)]

    def long_form(self, keys: Iterable[str]) -> dict[str, np.ndarray]:
        """Columns with a row for each run and time."""
        return {
            "run": np.repeat(self.runs, len(self.times)),
            "time": np.tile(self.times, len(self.runs)),
            **{key: self[key].ravel() for key in keys},
        }

    def to_pandas(self) -> Any:
        """A DataFrame with the columns run, time, the species and the model's outputs."""
        check_long_form(keys := [*self.species, *self.outputs])
        return Table(self.long_form(keys)).to_pandas()

    def _require_samples(self) -> None:
        if not len(self.times):
            raise InputError(
                "these runs have no samples: give `simulate` the sample `times`, or read `final`"
            )


def check_long_form(keys: Iterable[str]) -> None:
    if clash := {"run", "time"}.intersection(keys):
        raise InputError(f"a species named '{clash.pop()}' clashes with a column of the table")


def simulate(
    network: Network,
    *,
    t_end: float,
    seed: Seed,
    runs: int | range = 1,
    times: ArrayLike = (),
    kicks: Sequence[Kick | tuple[float, float]] = (),
    stop_on_extinction: Collection[str] = (),
    stream: Stream = (),
    lanes: int | None = None,
    progress: Callable[[float], object] | None = None,
    tight_bounds: bool = False,
    method: str = DIRECT,
) -> Ensemble:
    """Simulate `runs` (a number, or a range of run indices) from the network's initial state.

    A run is determined by `seed`, the labels in `stream` and its index. For None or a NumPy
    generator a seed is drawn, and kept as the ensemble's `seed`. A sample shows the state
    after all events and kicks up to and including its time. A run stops as soon as a species in
    `stop_on_extinction` has no cells. `progress` is called with the runs' worth of work done since
    its last call. With `tight_bounds`, rates that depend on time are thinned with adaptive bounds
    from the start, which is quicker for tall pulses and gives other runs for a seed. The
    `method` "uniformized" is as exact as "direct" and quicker, and gives other runs for a seed too.
    """
    require_network(network).require_stochastic()
    require_callback(progress)
    t_end, seed, indices = end_time(t_end), chosen_seed(seed), run_indices(runs)
    sample_times = rising_times(() if times is None else times, "sample times", t_end)
    if lanes is not None and (lanes := whole(lanes, "lanes", 1)) > MAX_LANES:
        raise InputError(f"lanes must be from 1 to {MAX_LANES}, not {lanes}")
    watched = network.named_species(stop_on_extinction, "stop_on_extinction")
    key, kicks = stream_key(seed, stream), checked_kicks(kicks, t_end)
    request = Request(network, t_end, key, indices, sample_times, kicks, watched)
    require_memory(request, uniformized := starts_uniformized(network, method))
    runner = _Runner(request, progress, is_advised=tight_bounds or not network.depends_on_time)
    width = lanes or lanes_for(network, len(indices))
    w = prepare(request, width, FIRST_WINDOW if tight_bounds else None, uniformized)
    if runner.run(w) == work.MUST_ADAPT:
        # Few models need the program in which a window can adapt. It repeats what was done.
        runner.steps = 0
        runner.run(w := prepare(request, width, 0.0))
    elif handed_over := int(np.sum(w.stopped == work.HANDED_OVER)):
        width = lanes or lanes_for(network, handed_over)
        runner.run(w := taking_over(prepare(request, width, None), w))
    return Ensemble(
        species=network.species,
        runs=indices,
        times=sample_times,
        samples=w.samples,
        outputs=_outputs(network, sample_times, w),
        final=w.final,
        end_time=w.end_time,
        stopped=w.stopped.view(bool),
        events=w.events,
        lane_use=int(w.events.sum()) / runner.steps,
        seed=seed,
    )


def lanes_for(network: Network, runs: int) -> int:
    """Several vectors hide each other's latency, as long as they fit in the registers."""
    is_small = len(network.variables) <= 4 and has_avx512()
    return 1 if runs == 1 else DEFAULT_LANES if is_small and runs > 8 else DEFAULT_LANES // 2


@dataclass
class _Runner:
    request: Request
    progress: Callable[[float], object] | None
    is_advised: bool
    reported: float = 0.0
    steps: int = 0

    def run(self, w: work.Work) -> int:
        """Returns FINISHED or MUST_ADAPT."""
        network = self.request.network
        resume, watch = bind_kernel("crossreg.methods.gillespie.driver", w), GrowthWatch(network, w)
        while (status := resume()) == work.PAUSED:
            self._report(w)
            watch.check()
            if not self.is_advised and w.counters[work.BLOCKS] >= _BLOCKS_BEFORE_ADVICE:
                self.is_advised = True
                if is_wasteful(network, w.history[-1][:, work.busy_lanes(w)]):
                    logging.getLogger("crossreg").warning(_ADVICE)
        if status == work.FINISHED:
            self._report(w)
        elif status != work.MUST_ADAPT:
            raise explain(network, w)
        self.steps += int(w.counters[work.BLOCKS]) * work.ROWS_PER_BLOCK * len(w.run)
        return status

    def _report(self, w: work.Work) -> None:
        if self.progress and (done := _runs_done(w, self.request.t_end)) >= self.reported:
            self.progress(done - self.reported)
            self.reported = done


def _runs_done(w: work.Work, t_end: float) -> float:
    under_way = w.history[-1, 0, work.busy_lanes(w)].sum() / t_end if t_end else 0.0
    return float(w.counters[work.RUNS_DONE] + under_way)


def _outputs(network: Network, times: np.ndarray, w: work.Work) -> dict[str, np.ndarray]:
    paths = [*np.moveaxis(w.samples, -1, 0), *np.moveaxis(w.parameter_samples, -1, 0)]
    sampled = dict(zip(network.variables, paths, strict=True))
    values = Evaluator(list(network.outputs.values()))(
        {**network.parameters, **sampled, TIME: times}
    )
    return dict(zip(network.outputs, np.moveaxis(values, -1, 0), strict=True))
