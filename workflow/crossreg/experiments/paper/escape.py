"""When a clone that starts tolerant responds, and when its E or R cells die out (Figure 7)."""

import math

import numpy as np

from crossreg.errors import InputError
from crossreg.experiments.paper.sample_runs import list_fixed_points, sample_run
from crossreg.experiments.settings import Experiment, Point, Runs
from crossreg.experiments.setup import Model, Sampler, Setup, build, simulation_cost, stream
from crossreg.experiments.task import Chunks, Tables, Task, add_up, batches, spans
from crossreg.experiments.values import NonNegative, Positive, Several
from crossreg.methods.gillespie.ensemble import Ensemble, simulate
from crossreg.methods.intervals import mean_and_error, wilson
from crossreg.model.network import Network
from crossreg.table import Columns, columns
from crossreg.tcells.phases import phases_by_theory
from crossreg.tcells.points import start_tolerant
from crossreg.tcells.response import response_level, response_times

_MOST_BINS = 100_000


class Settings(Runs, Point, Experiment):
    """The escapes from tolerance of Figure 7."""

    horizon: Positive
    """Runs that still have both kinds of cell at this time are censored."""
    bin_width: Positive
    """Width of a bin of the times at which runs respond, or lose a kind of cell."""
    aftermath: NonNegative
    """How long run 0 is shown after it has lost a kind of cell."""
    samples: Several
    """Samples of run 0."""


def check(settings: Settings, setup: Setup) -> None:
    start_tolerant(build(setup.model(settings)))
    if settings.horizon / settings.bin_width > _MOST_BINS:
        raise InputError(f"bin_width cuts the horizon into more than {_MOST_BINS} bins")


def plan(settings: Settings, setup: Setup) -> list[Task]:
    model = setup.model(settings)
    shared = {"model": model, "sampler": setup.sampler, "horizon": settings.horizon}
    shown = Task(
        "run",
        simulate_shown_run,
        {**shared, "aftermath": settings.aftermath, "samples": settings.samples},
        simulation_cost(model, 2 * settings.horizon + settings.aftermath, settings.samples),
    )
    return [shown] + [
        Task(
            f"runs{start}-{stop}",
            count_escapes,
            {**shared, "bin_width": settings.bin_width, "runs": [start, stop]},
            simulation_cost(model, (stop - start) * settings.horizon),
        )
        for start, stop in spans(settings.runs, settings.runs_per_job)
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    results = (result for _, result in chunks)
    run, sums = next(results), add_up(results)
    network, runs = build(setup.model(settings)), settings.runs
    edges = _edges(settings.horizon, settings.bin_width)
    surviving = runs - np.cumsum(sums["lost_r"] + sums["lost_e"])
    low, high = wilson(surviving, runs)
    mean, error = mean_and_error(runs, sums["time"].sum(), sums["time_squared"].sum())
    responded, *powers = (sums[f"response_time_{n}"].sum() for n in range(3))
    response, response_error = mean_and_error(responded, *powers)
    return {
        "run": run,
        "fixed_points": list_fixed_points(network),
        "times": columns(
            time_from=edges[:-1],
            time_to=edges[1:],
            lost_r=sums["lost_r"],
            lost_e=sums["lost_e"],
            survival=surviving / runs,
            survival_low=low,
            survival_high=high,
            responded=sums["response_time_0"],
        ),
        "summary": columns(
            runs=runs,
            lost_r=sums["lost_r"].sum(),
            lost_e=sums["lost_e"].sum(),
            censored=surviving[-1],
            mean_time=mean,
            mean_time_sem=error,
            **phases_by_theory(network),
            response_level=response_level(network),
            responded=responded,
            mean_response_time=response,
            mean_response_time_sem=response_error,
        ),
    }


def simulate_shown_run(
    model: Model, sampler: Sampler, horizon: float, aftermath: float, samples: int
) -> Columns:
    network = start_tolerant(build(model))
    escape_time = _first_passage(network, sampler, horizon, range(1)).end_time[0]
    return sample_run(network, "escape", sampler, escape_time + aftermath, samples)


def count_escapes(
    model: Model, sampler: Sampler, horizon: float, bin_width: float, runs: list[int]
) -> Columns:
    network, edges = start_tolerant(build(model)), _edges(horizon, bin_width)

    def histograms(batch: range) -> Columns:
        result = _first_passage(network, sampler, horizon, batch)
        time, has_e = result.end_time, result.final[:, network.species_index("E")] > 0
        # The same runs again, since a run can stop only once.
        labels = stream("escape", network)
        onset = response_times(network, batch, t_end=horizon, **sampler, stream=labels)
        onset = onset[np.isfinite(onset)]
        return {
            "response_time_0": np.histogram(onset, edges)[0],
            "response_time_1": np.histogram(onset, edges, weights=onset)[0],
            "response_time_2": np.histogram(onset, edges, weights=onset**2)[0],
            "lost_r": np.histogram(time[result.stopped & has_e], edges)[0],
            "lost_e": np.histogram(time[~has_e], edges)[0],
            "time": np.histogram(time, edges, weights=time)[0],
            "time_squared": np.histogram(time, edges, weights=time**2)[0],
        }

    return add_up(map(histograms, batches(runs)))


def _first_passage(network: Network, sampler: Sampler, horizon: float, runs: range) -> Ensemble:
    labels = stream("escape", network)
    return simulate(
        network, t_end=horizon, **sampler, runs=runs, stop_on_extinction=("E", "R"), stream=labels
    )


def _edges(horizon: float, bin_width: float) -> np.ndarray:
    return np.append(np.arange(math.ceil(horizon / bin_width - 1e-9)) * bin_width, horizon)
