"""The escape of Figure 7, without and with the cells that are bound to APCs."""

from contextlib import suppress

import numpy as np

from crossreg.errors import InputError
from crossreg.experiments.bound_variant import binding_model, both_networks
from crossreg.experiments.outcomes import fraction_columns
from crossreg.experiments.settings import Experiment, Point, Runs
from crossreg.experiments.setup import Model, Sampler, Setup, simulation_cost, stream
from crossreg.experiments.task import Chunks, Tables, Task, add_up, batches, spans
from crossreg.experiments.values import Positive
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.points import start_tolerant
from crossreg.tcells.response import response_times

_TIMES = 101
_COST_OF_BOTH = 7  # against the free cells alone


class Settings(Runs, Point, Experiment):
    """The escape of Figure 7 in `extra_bound_cells`."""

    horizon: Positive
    """How long runs are followed."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    model = setup.model(settings)
    shared = {"model": model, "binding": binding_model(), "sampler": setup.sampler}
    return [
        Task(
            f"runs{start}-{stop}",
            count_responses,
            {**shared, "horizon": settings.horizon, "runs": [start, stop]},
            simulation_cost(model, _COST_OF_BOTH * (stop - start) * settings.horizon),
        )
        for start, stop in spans(settings.runs, settings.runs_per_job)
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    sums = add_up(result for _, result in chunks)
    kinds = list(both_networks(setup.model(settings), binding_model()))
    times = np.tile(np.linspace(0, settings.horizon, _TIMES), len(kinds))
    table = columns(counted=np.repeat(kinds, _TIMES), time=times, **sums)
    return {"": table | fraction_columns(sums, sums["runs"], ["responded"])}


def count_responses(
    model: Model, binding: Model, sampler: Sampler, horizon: float, runs: list[int]
) -> Columns:
    """Up to each time. A model has no runs if its tolerant point is not stable there."""
    times, parts = np.linspace(0, horizon, _TIMES), []
    for counted, network in both_networks(model, binding).items():
        count, responded = 0, np.zeros(_TIMES, np.int64)
        start, labels = None, stream("bound_escape", network, counted)
        with suppress(InputError):
            start = start_tolerant(network)
        if start:
            count = len(range(*runs))
            for batch in batches(runs):
                onset = response_times(start, batch, t_end=horizon, **sampler, stream=labels)
                responded += np.sum(onset <= times[:, None], axis=1)
        parts.append(columns(runs=count, responded=responded))
    return concatenate(parts)
