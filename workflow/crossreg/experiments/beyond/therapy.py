"""Restoring tolerance in a responding clone, by a transfer of regulators."""

from itertools import compress, product
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from crossreg.experiments.outcomes import fraction_columns, require_bistable
from crossreg.experiments.settings import Experiment, Point, Runs, panels
from crossreg.experiments.setup import (
    Model,
    Sampler,
    Setup,
    build,
    resized,
    simulation_cost,
    stream,
)
from crossreg.experiments.task import Chunks, Tables, Task, add_up, add_up_runs, batches, spans
from crossreg.experiments.values import SET, Fraction, Positive
from crossreg.methods.gillespie.ensemble import simulate
from crossreg.methods.gillespie.kicks import Kick
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.fates import FATES, count_fates, fates_by_basin
from crossreg.tcells.phases import RESPONSIVE, TOLERANT
from crossreg.tcells.points import stable_point, start_tolerant

_MEAN_FIELD_DOSES, _FOLLOW_UP_TIMES = 200, 101
# By name: whether the clone is depleted at the start, and whether it later gets regulators.
_ARMS = {"untreated": (False, False), "depleted": (True, False), "restored": (True, True)}


class Settings(Runs, Point, Experiment):
    """The transfer of regulators in `extra_therapy`, to a clone in the bistable phase III."""

    always_follows_model = True

    sizes: Annotated[list[Positive], *panels(2)]
    """Clone sizes k."""
    doses: Annotated[list[Positive], *SET, Field(max_length=200)]
    """Transferred regulators, as multiples of those at the tolerant point. 0 is always added."""
    keep: Fraction
    """The fraction of cells that survive a depletion: of the effectors before a transfer, and of
    both kinds to start a response."""
    horizon: Positive
    """The time after a treatment at which its outcome is read."""
    follow_up: Positive
    """How long clones are followed after the dose 1, to see whether their tolerance lasts."""


def check(settings: Settings, setup: Setup) -> None:
    for size in (1, *settings.sizes):
        require_bistable(build(resized(setup.model(settings), size)))


def plan(settings: Settings, setup: Setup) -> list[Task]:
    s, model = settings, setup.model(settings)
    treatments = {"sizes": s.sizes, "keep": s.keep, "horizon": s.horizon}
    parts: list[tuple[str, Any, dict[str, Any], float]] = [
        (
            "transfer",
            transfer,
            {**treatments, "doses": [0.0, *sorted(s.doses)]},
            2 * (1 + len(s.doses)) * s.horizon * sum(s.sizes),
        ),
        (
            "follow_up",
            follow_up,
            {"sizes": s.sizes, "duration": s.follow_up},
            s.follow_up * sum(s.sizes),
        ),
        ("round_trip", round_trip, {"keep": s.keep, "horizon": s.horizon}, 6 * s.horizon),
    ]
    return [
        Task(
            f"{label}_runs{start}-{stop}",
            function,
            {**arguments, "model": model, "sampler": setup.sampler, "runs": [start, stop]},
            simulation_cost(model, (stop - start) * duration),
        )
        for label, function, arguments, duration in parts
        for start, stop in spans(s.runs, s.runs_per_job)
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    s, model = settings, setup.model(settings)
    (given, transfers), (_, lasting), (_, trips) = add_up_runs(chunks)
    doses, expected = [], []
    fine = np.geomspace(min(s.doses), max(s.doses), _MEAN_FIELD_DOSES)
    for size, keep in product(s.sizes, _keeps(s.keep)):
        network = build(resized(model, size))
        cells = _regulators(network, given["doses"])
        doses.append(columns(size=size, keep=keep, dose=given["doses"], regulators=cells))
        fates = fates_by_basin(network, _treated(network, keep, fine)).astype(str)
        cells = _regulators(network, fine)
        expected.append(columns(size=size, keep=keep, dose=fine, regulators=cells, fate=fates))
    times = np.tile(np.linspace(0, s.follow_up, _FOLLOW_UP_TIMES), len(s.sizes))
    standard = [_regulators(build(resized(model, size)), [1])[0] for size in s.sizes]
    followed = columns(size=s.sizes, regulators=standard)
    followed = {key: values.repeat(_FOLLOW_UP_TIMES) for key, values in followed.items()}
    return {
        "transfer": concatenate(doses) | _with_fractions(transfers, s.runs),
        "mean_field": expected,
        "follow_up": columns(**followed, time=times, runs=s.runs, **lasting)
        | fraction_columns(lasting, np.array(s.runs), ["both"]),
        "round_trip": columns(arm=list(_ARMS)) | _with_fractions(trips, s.runs),
    }


def transfer(
    model: Model,
    sampler: Sampler,
    sizes: list[float],
    keep: float,
    doses: list[float],
    horizon: float,
    runs: list[int],
) -> Columns:
    """A row for each size, depletion and dose."""

    def tally(network: Network, kept: float, dose: float, batch: range) -> Columns:
        start = network.starting_at(_treated(network, kept, [dose])[0])
        labels = stream("therapy", start, *start.initial_state, start.parameters["a"])
        result = simulate(start, t_end=horizon, **sampler, runs=batch, stream=labels)
        return columns(**count_fates(fates_by_basin(network, result.final)))

    return concatenate(
        add_up(tally(build(resized(model, size)), kept, dose, batch) for batch in batches(runs))
        for size, kept, dose in product(sizes, _keeps(keep), doses)
    )


def follow_up(
    model: Model, sampler: Sampler, sizes: list[float], duration: float, runs: list[int]
) -> Columns:
    """How many runs still have both kinds of cell, at each size and time."""
    times = np.linspace(0, duration, _FOLLOW_UP_TIMES)

    def tally(size: float, batch: range) -> Columns:
        network = build(resized(model, size))
        result = simulate(
            network.starting_at(_treated(network, 1, [1])[0]),
            t_end=duration,
            **sampler,
            runs=batch,
            stop_on_extinction=("E", "R"),
            stream=stream("therapy", network, "follow-up", size),
        )
        return columns(both=np.sum(~result.stopped | (result.end_time > times[:, None]), axis=1))

    return concatenate(add_up(tally(size, batch) for batch in batches(runs)) for size in sizes)


def round_trip(
    model: Model, sampler: Sampler, keep: float, horizon: float, runs: list[int]
) -> Columns:
    """A tolerant clone at twice the horizon. The arms are the same runs up to a treatment."""
    network = start_tolerant(build(model))
    treatments = Kick(0, keep), Kick(horizon, add={"R": _regulators(network, [1])[0]})

    def tally(arm: tuple[bool, bool], batch: range) -> Columns:
        kicks, labels = list(compress(treatments, arm)), stream("therapy", network, "round trip")
        result = simulate(
            network, t_end=2 * horizon, **sampler, runs=batch, kicks=kicks, stream=labels
        )
        return columns(**count_fates(fates_by_basin(network, result.final)))

    return concatenate(
        add_up(tally(arm, batch) for batch in batches(runs)) for arm in _ARMS.values()
    )


def _keeps(keep: float) -> list[float]:
    return list(dict.fromkeys([1.0, keep]))


def _regulators(network: Network, doses: Any) -> np.ndarray:
    at_rest = stable_point(network, TOLERANT).state[network.species_index("R")]
    return np.asarray(np.rint(at_rest * np.asarray(doses)), np.int64)


def _treated(network: Network, keep: float, doses: Any) -> np.ndarray:
    """The responsive state [dose, species], after a depletion of its effectors and a transfer."""
    states = np.tile(np.rint(stable_point(network, RESPONSIVE).state), (len(doses), 1))
    states[:, network.species_index("E")] *= keep
    states[:, network.species_index("R")] += _regulators(network, doses)
    return np.rint(states)


def _with_fractions(counts: Columns, runs: int) -> Columns:
    table = columns(runs=runs, **counts)
    return table | fraction_columns(counts, table["runs"], FATES[:3])
