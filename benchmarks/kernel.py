"""Time for an event, side by side: one core, CPU time, rounds interleaved."""

import importlib.util
import resource
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from benchmarks import peers
from benchmarks.simulators import Crossreg, Simulator, textbook
from benchmarks.workloads import Workload

OURS, DIRECT, TEXTBOOK, TUNED = "crossreg", "crossreg direct", "textbook numba", "GillesPy2 -O3"
# The module that each needs, and how it is built.
SIMULATORS: dict[str, tuple[str, Callable[[Workload], Simulator]]] = {
    OURS: ("crossreg", Crossreg),
    DIRECT: ("crossreg", partial(Crossreg, method="direct")),
    TEXTBOOK: ("numba", textbook),
    "libRoadRunner": ("roadrunner", peers.roadrunner),
    "COPASI direct": ("basico", partial(peers.copasi, method="directMethod")),
    "COPASI Gibson-Bruck": ("basico", partial(peers.copasi, method="stochastic")),
    "rebop dense": ("rebop", partial(peers.rebop, sparse=False)),
    "rebop sparse": ("rebop", partial(peers.rebop, sparse=True)),
    "GillesPy2": ("gillespy2", peers.gillespy2),
    TUNED: ("gillespy2", partial(peers.gillespy2, flags="-O3 -march=native")),
}
_ROUND_SECONDS, _FEWEST_RUNS, _STRETCHES = 0.1, 21, 10


@dataclass
class Record:
    simulator: Simulator
    setup_seconds: float
    runs: int
    seconds: list[float] = field(default_factory=list)  # for each round
    samples: list[np.ndarray] = field(default_factory=list)


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def installed() -> list[str]:
    return [name for name, (module, _) in SIMULATORS.items() if importlib.util.find_spec(module)]


def measure(workload: Workload, names: list[str], rounds: int) -> Iterator[dict[str, Any]]:
    records = {}
    for name in names:
        try:
            records[name] = _set_up(name, workload, rounds)
        except Exception as error:
            if name == OURS:
                raise
            print(f"  {name} is left out: {str(error).strip().splitlines()[0]:.200}")
    ours, events, lane_use = records[OURS], [], []
    assert isinstance(ours.simulator, Crossreg)
    for _ in range(rounds):
        for record in records.values():
            started = cpu_seconds()
            samples = record.simulator(record.runs)
            record.seconds.append(cpu_seconds() - started)
            record.samples.append(samples)
        events.append(ours.simulator.latest.events.sum())
        lane_use.append(ours.simulator.latest.lane_use)

    # The others do not count their events, so they are taken from ours.
    events_per_unit = sum(events) / sum(_units(workload, samples) for samples in ours.samples)
    nanoseconds = {
        name: 1e9 * np.array(r.seconds) / [events_per_unit * _units(workload, s) for s in r.samples]
        for name, r in records.items()
    }
    reference = np.concatenate(ours.samples)
    for name, record in records.items():
        deviation, limit = _disagreement(workload, np.concatenate(record.samples), reference)
        ratios = nanoseconds[name] / nanoseconds[OURS]
        yield {
            "workload": workload.name,
            "simulator": name,
            "setup_seconds": record.setup_seconds,
            "ns_per_event": float(np.median(nanoseconds[name])),
            **dict(
                zip(
                    ("ratio_low", "ratio", "ratio_high"),
                    np.quantile(ratios, [0.25, 0.5, 0.75]),
                    strict=True,
                )
            ),
            "deviation": deviation,
            "agrees": deviation < limit,
            "lane_use": float(np.mean(lane_use)) if name == OURS else None,
        }


def _set_up(name: str, workload: Workload, rounds: int) -> Record:
    """Build the simulator and warm it up; then find how many runs fill a round."""
    least = 1 if workload.is_single_run or name not in (OURS, DIRECT) else 16
    started = cpu_seconds()
    simulator = SIMULATORS[name][1](workload)
    simulator(least)
    warm = cpu_seconds()
    simulator(least)
    seconds = cpu_seconds() - warm
    setup, runs = max(0.0, warm - started - seconds), least
    if workload.is_single_run:
        return Record(simulator, setup, 1)
    while seconds < _ROUND_SECONDS / 1.5:
        runs, started = 2 * runs, cpu_seconds()
        simulator(runs)
        seconds = cpu_seconds() - started
    return Record(simulator, setup, max(runs, -(-_FEWEST_RUNS // rounds)))


def _units(workload: Workload, samples: np.ndarray) -> float:
    """What the number of events is proportional to: runs, their sizes, or their lifetimes."""
    if workload.sizes_differ:
        return samples[:, 0, -1].sum()
    return (
        np.count_nonzero(samples) - len(samples) / 2
        if workload.ends_in_extinction
        else len(samples)
    )


def _disagreement(workload: Workload, theirs: np.ndarray, ours: np.ndarray) -> tuple[float, float]:
    """The largest difference of a mean or a variance, in standard errors, and its limit.

    Each run gives its time average of every count and of its squared deviation from our mean.
    """
    centre = ours.mean(axis=(0, 1)) if workload.is_single_run else ours.mean(axis=0)

    def statistics(samples: np.ndarray) -> np.ndarray:
        both = np.concatenate([samples, (samples - centre) ** 2], axis=2)
        return both.mean(axis=1)

    if workload.is_single_run:
        # Too few runs for an error, so stretches of them serve.
        theirs, ours = (
            np.concatenate(np.split(s[:, 1:], _STRETCHES, axis=1)) for s in (theirs, ours)
        )
    a, b = statistics(theirs), statistics(ours)
    spread = np.concatenate([a, b]).std(axis=0) * np.sqrt(1 / len(a) + 1 / len(b))
    deviations = np.abs(a.mean(axis=0) - b.mean(axis=0)) / np.where(spread > 0, spread, 1)
    return float(deviations.max()), -NormalDist().inv_cdf(1e-5 / len(deviations))
