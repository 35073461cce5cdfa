"""Sharing an ensemble between cores. The kernel releases the GIL, so threads will do."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from dataclasses import replace

from crossreg.methods.gillespie.request import Request
from crossreg.methods.gillespie.runner import DEFAULT_LANES, Runner
from crossreg.methods.gillespie.work import Results

# Several parts to a core even out runs of unlike length, but each part ends with idle lanes.
_PARTS_FOR_A_CORE, _FEWEST_IN_A_PART = 4, 16 * DEFAULT_LANES
_SECONDS_BETWEEN_REPORTS = 0.1


def run_on_threads(runner: Runner, request: Request, results: Results, cores: int) -> None:
    """The caller's thread only waits. So it hears an interrupt, and makes every report."""
    runs = len(request.runs)
    each = min(_PARTS_FOR_A_CORE, max(1, runs // cores // _FEWEST_IN_A_PART))
    size = -(-runs // (cores * each))
    spans = [slice(first, first + size) for first in range(0, runs, size)]
    abandoned, done, reported = threading.Event(), [0.0] * len(spans), 0.0

    def counter(index: int) -> Callable[[float], None]:
        def count(more: float) -> None:
            if abandoned.is_set():
                raise CancelledError
            done[index] += more

        return count

    def run(part: Runner, span: slice) -> None:
        part.fill(request.of_runs(span), Results(*(array[span] for array in results)))

    parts = [replace(runner, progress=counter(index)) for index in range(len(spans))]
    pool = ThreadPoolExecutor(cores)
    try:
        for future in [pool.submit(run, *job) for job in zip(parts, spans, strict=True)]:
            is_done = False
            while not is_done:
                is_done = bool(wait([future], _SECONDS_BETWEEN_REPORTS).done)
                if runner.progress and (total := sum(done)) > reported:
                    runner.progress(total - reported)
                    reported = total
            future.result()
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
    runner.steps = sum(part.steps for part in parts)
