"""Driving the kernel through an ensemble, part by part and group by group."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from crossreg.codegen.cache import has_avx512
from crossreg.codegen.kernel import bind_kernel
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.failures import explain
from crossreg.methods.gillespie.groups import groups_of
from crossreg.methods.gillespie.layout import prepare, taking_over
from crossreg.methods.gillespie.pauses import values_in_a_list
from crossreg.methods.gillespie.request import Request
from crossreg.methods.gillespie.runaway import GrowthWatch
from crossreg.methods.gillespie.thinning import FIRST_WINDOW, is_wasteful
from crossreg.methods.gillespie.work import Results, Work
from crossreg.model.network import Network

DEFAULT_LANES = 16
MAX_LANES = 32
_BLOCKS_BEFORE_ADVICE = 2**17
_ADVICE = (
    "crossreg: nearly all steps are wasted on a loose bound of the rates; --tight-bounds "
    "(tight_bounds=True) is far quicker here, and gives other runs for a seed"
)


def lanes_for(network: Network, runs: int) -> int:
    """Several vectors hide each other's latency, as long as they fit in the registers."""
    # With time in the rates, a step waits so long for its own results that more lanes are faster
    # even where they do not fit.
    is_wide = len(network.variables) <= 4 and (has_avx512() or network.depends_on_time)
    return 1 if runs == 1 else DEFAULT_LANES if is_wide and runs > 8 else DEFAULT_LANES // 2


def empty_results(request: Request) -> Results:
    network, runs, samples = request.rows.network, len(request.runs), len(request.times)
    species = len(network.species)
    return Results(
        samples=np.empty((runs, samples, species), np.int64),
        parameter_samples=np.empty((runs, samples, len(network.variables) - species)),
        final=np.empty((runs, species), np.int64),
        end_time=np.empty(runs),
        stopped=np.zeros(runs, np.uint8),
        events=np.zeros(runs, np.int64),
    )


@dataclass
class Runner:
    uniformized: bool
    tight_bounds: bool
    lanes: int | None
    progress: Callable[[float], object] | None
    is_advised: bool = False
    finished: int = 0  # runs of earlier groups
    reported: float = 0.0
    steps: int = 0

    def fill(self, request: Request, results: Results) -> None:
        network = request.rows.network
        self.is_advised = self.tight_bounds or not network.depends_on_time
        for span in request.rows.parts(values_in_a_list(network, request.treatment)):
            part, filled = request.of_runs(span), Results(*(array[span] for array in results))
            for group in groups_of(part, self.uniformized):
                self._run_group(part, group, filled)
                self.finished += len(group)

    def _run_group(self, request: Request, group: np.ndarray, results: Results) -> None:
        network, steps = request.rows.network, self.steps
        prepared = partial(prepare, request, group, results)
        width = self.lanes or lanes_for(network, len(group))
        w = prepared(width, FIRST_WINDOW if self.tight_bounds else None, self.uniformized)
        if self._drive(request, w) == work.MUST_ADAPT:
            # Few models need the program in which a window can adapt. It repeats what was done.
            self.steps, results.events[group] = steps, 0
            self._drive(request, prepared(width, 0.0))
        elif handed_over := int(np.sum(results.stopped[group] == work.HANDED_OVER)):
            width = self.lanes or lanes_for(network, handed_over)
            self._drive(request, taking_over(prepared(width, None), w))

    def _drive(self, request: Request, w: Work) -> int:
        """Returns FINISHED or MUST_ADAPT."""
        network_of = request.rows.network_of
        resume, watch = bind_kernel("crossreg.methods.gillespie.driver", w), GrowthWatch(request, w)
        while (status := resume()) == work.PAUSED:
            self._report(w, request.t_end)
            watch.check()
            if not self.is_advised and w.counters[work.BLOCKS] >= _BLOCKS_BEFORE_ADVICE:
                self.is_advised, busy = True, work.busy_lanes(w)
                if is_wasteful(request.rows[w.run[busy]], w.history[-1][:, busy]):
                    logging.getLogger("crossreg").warning(_ADVICE)
        if status == work.FINISHED:
            self._report(w, request.t_end)
        elif status != work.MUST_ADAPT:
            raise explain(network_of(w.run[w.counters[work.FAILED_LANE]]), w)
        self.steps += int(w.counters[work.BLOCKS]) * work.ROWS_PER_BLOCK * len(w.run)
        return status

    def _report(self, w: Work, t_end: float) -> None:
        if self.progress:
            under_way = w.history[-1, 0, work.busy_lanes(w)].sum() / t_end if t_end else 0.0
            done = float(self.finished + w.counters[work.RUNS_DONE] + under_way)
            if done >= self.reported:
                self.progress(done - self.reported)
                self.reported = done
