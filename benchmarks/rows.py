"""What it costs that each run has parameters of its own."""

import time
import tracemalloc

import numpy as np

import crossreg
from benchmarks.workloads import AT_REST

_RUNS, _SHORT_RUNS = 1024, 1_000_000


def report_rows(method: str, rounds: int) -> None:
    random = np.random.default_rng(0)

    def rows(count: int) -> dict[str, np.ndarray]:
        spread = 1 + random.uniform(-0.01, 0.01, (2, count))
        return {"psi_r": 1 * spread[0], "psi_e": 5.5 * spread[1]}

    def nanoseconds(t_end: float = AT_REST.t_end, **options: object) -> float:
        started = time.process_time()
        runs = crossreg.simulate(AT_REST.shipped, t_end=t_end, seed=1, method=method, **options)
        return 1e9 * (time.process_time() - started) / runs.events.sum()

    pairs = [
        (nanoseconds(runs=_RUNS), nanoseconds(parameters=rows(_RUNS))) for _ in range(1 + rounds)
    ]
    alike, varied = np.transpose(pairs[1:])  # the first round compiles
    low, ratio, high = np.quantile(varied / alike, [0.25, 0.5, 0.75])
    many = rows(_SHORT_RUNS)
    tracemalloc.start()
    nanoseconds(0.01, parameters=many)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(
        f"With psi_r and psi_e varying by 1% between runs, an event of {method} takes {ratio:.2f} "
        f"({low:.2f} to {high:.2f}) times the {np.median(alike):.2f} ns of runs that are alike.\n"
        f"A million short runs then take {megabytes:.0f} MB, of which rows and results are 49 MB."
    )
