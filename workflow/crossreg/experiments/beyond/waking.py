"""Waking one tolerant clone with a dose of APCs, which reaches all other clones too."""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import Annotated

import numpy as np

from crossreg.experiments.clone_sources import KEYS, Distribution, Source, clones_from
from crossreg.experiments.clone_tallies import cost_of_clones
from crossreg.experiments.outcomes import fraction_columns
from crossreg.experiments.settings import PANELS, Experiment, Point, Runs
from crossreg.experiments.setup import Model, Sampler, Setup, build
from crossreg.experiments.task import Chunks, Tables, Task, add_up, add_up_runs, batches, spans
from crossreg.experiments.values import SET, Count, Fraction, NonNegative, Positive, Several
from crossreg.model.network import AMPLITUDE, OMEGA
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.clones import Clones
from crossreg.tcells.phases import EXTINCT, RESPONSIVE, TOLERANT
from crossreg.tcells.points import stable_point, start_tolerant

_ROWS_IN_MEMORY = 25_000
_COST_OF_TIME = 4  # an event counts as this many where the rates depend on time


class Settings(Runs, Point, Experiment):
    """The dose of APCs in `extra_therapy`. The point is that of the target, a clone of size 1."""

    always_follows_model = True

    amplitudes: Annotated[list[Fraction], *SET]
    """Heights ε of the doses a (1 + ε sin ωt) and a (1 + ε). No dose is always added."""
    frequencies: Annotated[list[Positive], *PANELS]
    """Values of ω, as multiples of the target's own frequency."""
    duration: Positive
    """How long a dose lasts."""
    rest: NonNegative
    """The time from its end until the clones' fates are read."""
    bystanders: Several
    """How many other clones are drawn. Those whose tolerance is stable get each of the doses."""
    bystanders_per_job: Count
    """How many of them are in one job. No result depends on it."""
    distribution: Distribution
    """What they are drawn from. It is an illustration, not data."""
    second_distribution: Distribution
    """Another one, which shows what depends on the first."""


def check(settings: Settings, setup: Setup) -> None:
    start_tolerant(build(setup.model(settings)))


def plan(settings: Settings, setup: Setup) -> list[Task]:
    s = settings
    own = stable_point(build(setup.model(s)), TOLERANT).frequency
    doses = [[amplitude, float(f"{own * multiple:.4g}")] for multiple, amplitude in _doses(s)]
    shared = {"model": setup.model(), "sampler": setup.sampler, "doses": doses}
    shared |= s.model_dump(include={"duration", "rest"})
    alike = {"psi_r": (s.psi_r, s.psi_r), "psi_e": (s.psi_e, s.psi_e), "size": (1, 1)}
    time = len(doses) * (_COST_OF_TIME * s.duration + s.rest)
    return [
        Task(
            f"{label}{start}-{stop}",
            count_switches,
            {**shared, "source": source, "runs": [start, stop]},
            partial(cost_of_clones, setup.model(), source, range(start, stop), time, 0),
        )
        for label, clones, count, in_a_job in [
            ("target", Distribution(**alike, size_exponent=1), s.runs, s.runs_per_job),
            ("first", s.distribution, s.bystanders, s.bystanders_per_job),
            ("second", s.second_distribution, s.bystanders, s.bystanders_per_job),
        ]
        for source in [clones.source(setup.seed, label)]
        for start, stop in spans(count, in_a_job)
    ]


def _doses(settings: Settings) -> list[tuple[float, float]]:
    """Each is a multiple of the target's frequency, or 0 for a steady dose, and an amplitude."""
    return [(0.0, 0.0), *product([0.0, *sorted(settings.frequencies)], sorted(settings.amplitudes))]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    (given, target), *others = add_up_runs(chunks)
    amplitude, omega = np.transpose(given["doses"])
    doses = columns(amplitude=amplitude, frequency=[x for x, _ in _doses(settings)], omega=omega)
    doses |= _with_fractions("target", target)
    return {
        "": [
            columns(distribution=arguments["source"]["name"], **doses)
            | _with_fractions("bystanders", counts)
            for arguments, counts in others
        ]
    }


def _with_fractions(who: str, counts: Columns) -> Columns:
    named = {f"{who}_{fate}": counts[fate] for fate in (RESPONSIVE, EXTINCT)}
    return {who: counts["clones"], **named, **fraction_columns(named, counts["clones"], named)}


def count_switches(
    model: Model,
    sampler: Sampler,
    source: Source,
    doses: list[list[float]],
    duration: float,
    rest: float,
    runs: list[int],
) -> Columns:
    """A row for each dose. The steady ones come first, and need no time in their rates."""
    network = build(model)
    amplitude, omega = np.transpose(doses)

    def tally(batch: range, is_wave: bool) -> Columns:
        table, chosen = clones_from(source, batch), (omega > 0) == is_wave
        clones, count = Clones.of(network, *(table[key] for key in KEYS)), int(chosen.sum())
        counted = np.isin(clones.phase, ["II", "III"]) & (clones.fates(network) == TOLERANT)
        # The others keep their numbers, so that no run depends on its job, but get no cells.
        start = replace(clones, states=clones.states * counted[:, None]).under(count)
        height, frequency = (np.tile(values[chosen], len(batch)) for values in (amplitude, omega))
        if is_wave:
            dose, dosed = {AMPLITUDE: height, OMEGA: frequency}, network.with_forcing("a", 0, 1)
        else:
            dose, dosed = {"a": start.parameters["a"] * (1 + height)}, network
        first, labels = batch.start * count, ("waking", source["name"], int(is_wave))
        during = replace(start, parameters=start.parameters | dose)
        after = replace(
            start, states=during.after(dosed, duration, first, **sampler, stream=labels).states
        )
        end = after.after(network, rest, first, **sampler, stream=(*labels, "rest"))
        fates = end.fates(network).reshape(-1, count)[counted]
        counts = {fate: np.sum(fates == fate, axis=0) for fate in (RESPONSIVE, EXTINCT)}
        return columns(clones=counted.sum(), **counts)

    parts = list(batches(runs, max(1, _ROWS_IN_MEMORY // len(doses))))
    return concatenate(
        add_up(tally(batch, is_wave) for batch in parts) for is_wave in (False, True)
    )
