"""crossreg and the textbook loop. A simulator is built from a workload and then asked for runs."""

import itertools
import math
import re
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

import crossreg
from benchmarks.workloads import Workload

# Given a number of runs, returns their samples [run, time, species].
Simulator = Callable[[int], np.ndarray]
# Given a state, a duration and a number of points, returns one run's samples [time, species].
Stretch = Callable[[np.ndarray, float, int], np.ndarray]
KEEP = 0.8


class Crossreg:
    def __init__(self, workload: Workload, method: str = "uniformized") -> None:
        self.workload, self.network = workload, workload.shipped or workload.as_written()
        self.method, self.runs_so_far = method, 0
        self.latest: Any = None
        self.random = np.random.default_rng(0)

    def __call__(self, runs: int) -> np.ndarray:
        w, first = self.workload, self.runs_so_far
        self.runs_so_far += runs
        own = {}
        if w.sizes_differ:
            effectors, regulators, sites = w.starts(runs, self.random).T
            own["initial"] = {"E": effectors, "R": regulators}
            own["parameters"] = {"a": sites, "q_e": 1 / sites, "q_r": 0.5 / sites}
        self.latest = crossreg.simulate(
            self.network,
            t_end=w.t_end,
            seed=1,
            method=self.method,
            runs=range(first, first + runs),
            times=w.times[-1:] if w.kicks else w.times,
            kicks=[crossreg.Kick(w.t_end * i / w.kicks, KEEP) for i in range(w.kicks)],
            stop_on_extinction=list(w.initial) if w.ends_in_extinction else (),
            **own,
        )
        if w.sizes_differ:
            return np.dstack([self.latest.samples, np.outer(sites, np.ones(w.points))])
        return self.latest.samples


def run_by_run(workload: Workload, stretch: Stretch) -> Simulator:
    random = np.random.default_rng(1)

    def one_run(state: np.ndarray) -> np.ndarray:
        if not workload.kicks:
            return stretch(state, workload.t_end, workload.points)
        for _ in range(workload.kicks):
            state = stretch(np.rint(KEEP * state), workload.t_end / workload.kicks, 2)[-1]
        return state[None]

    return lambda runs: np.array([one_run(start) for start in workload.starts(runs, random)])


def textbook(workload: Workload) -> Simulator:
    """The direct method as one would write it in numba: counts in variables, rates written in."""
    if len(workload.reactions) > 50:
        raise ValueError("numba takes minutes to compile so many branches")
    counts, sums = ", ".join(workload.initial), [f"w{j}" for j in range(len(workload.reactions))]
    lines = [
        "def stretch(state, t_end, points):",
        f"    {counts}, = state",
        "    times, samples = np.linspace(0, t_end, points), np.empty((points, len(state)))",
        "    t, sample = 0.0, 0",
        "    while True:",
    ]
    for (before, name), formula in zip(
        itertools.pairwise(["", *sums]), workload.formulas(), strict=True
    ):
        lines.append(f"        {name} = {before} + {formula}")
    lines += [
        f"        total = {sums[-1]}",
        "        t += -math.log(1 - np.random.random()) / total if total > 0 else np.inf",
        "        while times[sample] < t:",
        f"            samples[sample] = {counts},",
        "            sample += 1",
        "            if sample == points:",
        "                return samples",
        "        target = np.random.random() * total",
    ]
    for name, changes in zip(sums, workload.as_written().stoichiometry.T, strict=True):
        steps = [f"{key} += {n}" for key, n in zip(workload.initial, changes, strict=True) if n]
        lines.append(f"        if target < {name}: {'; '.join(steps)}; continue")
    namespace: dict[str, Any] = {"np": np, "math": math}
    exec(re.sub(r"=  \+", "=", "\n".join(lines)), namespace)
    numba.njit(lambda: np.random.seed(1))()
    return run_by_run(workload, numba.njit(error_model="numpy")(namespace["stretch"]))
