"""A repertoire of clones that all differ: which respond by chance, and what a thymus changes."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise, product
from typing import Annotated, Any

import numpy as np

from crossreg.errors import inside
from crossreg.experiments.clone_sources import (
    KEYS,
    Distribution,
    Source,
    clones_from,
    file_source,
    notices_of_file,
)
from crossreg.experiments.clone_tallies import cost_of_clones, fate_counts, with_fractions
from crossreg.experiments.settings import PANELS, Experiment
from crossreg.experiments.setup import Model, Sampler, Setup, build
from crossreg.experiments.task import Chunks, Tables, Task, add_up, batches, spans
from crossreg.experiments.values import SET, Count, Fraction, NonNegative, Positive, Several, Text
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.clones import THYMUS, Clones, with_thymus
from crossreg.tcells.phases import RESPONSIVE

_RESULTS = ("clone", "cells", "phase", "fate", "mean_field_fate", "response_time", "E", "R")
_ROWS_IN_MEMORY = 25_000
# Edges of the classes of size: five to a decade, wide enough for any clone.
_EDGES = np.concatenate([[0], [float(f"{10 ** (i / 5):.2g}") for i in range(-30, 31)], [np.inf]])


class Settings(Experiment):
    """The repertoire of `extra_repertoire`. Its distributions are an illustration, not data."""

    clones: Several
    """How many different clones are drawn from `distribution` and simulated, one run for each."""
    clones_per_job: Count
    """Runs in one job. No result depends on it."""
    clones_file: Text | None
    """A CSV, TSV or Parquet table with the columns psi_r, psi_e and size, to simulate in place of
    those clones. Columns of text are carried along as labels."""
    distribution: Distribution
    """What the clones are drawn from."""
    second_distribution: Distribution
    """Another one, which shows what depends on the first."""
    horizon: Positive
    """The time at which a clone's fate is read."""
    sigma_e: NonNegative
    """New effectors from the thymus per unit time, for each clone in `repertoire_clones`."""
    sigma_r: NonNegative
    """The same for regulators."""
    scan_clones: Several
    """How many of the clones are simulated again under each of the conditions below."""
    strengths: Annotated[list[Positive], *SET]
    """Values of both sigma_e and sigma_r in those conditions. No thymus is always added."""
    ratios: Annotated[list[Positive], *PANELS]
    """Values of sigma_r / sigma_e, for the first distribution. A ratio of 1 is always added."""
    keep: Fraction
    """The fraction of both kinds of cell that survive a depletion at the start."""
    small_size: Positive
    """Clones below this size k are also counted on their own."""


def inputs(settings: Settings) -> dict[str, Any]:
    """What the results depend on besides the settings."""
    if not (settings.clones_file and settings.enabled):
        return {}
    with inside("clones_file"):
        source = file_source(settings.clones_file, _RESULTS)
    return {"clones_read": source, "file_notices": notices_of_file(settings.clones_file)}


def plan(settings: Settings, setup: Setup) -> list[Task]:
    s = settings
    shared = {"model": setup.model(), "sampler": setup.sampler, "horizon": s.horizon}
    first = inputs(s).get("clones_read") or s.distribution.source(setup.seed, "first")
    count, thymus = first.get("rows", s.clones), {"sigma_e": s.sigma_e, "sigma_r": s.sigma_r}

    def cost(source: Source, rows: range, runs: int, kept: int) -> Any:
        return partial(cost_of_clones, setup.model(), source, rows, runs * s.horizon, kept)

    tasks = [
        Task(
            f"clones{start}-{stop}",
            follow_clones,
            {**shared, "source": first, "thymus": thymus, "rows": [start, stop]},
            cost(first, range(start, stop), 1, stop - start),
        )
        for start, stop in spans(count, s.clones_per_job)
    ]
    second = s.second_distribution.source(setup.seed, "second")
    for label, source, ratios in [("first", first, s.ratios), ("second", second, [])]:
        conditions = _conditions(s, ratios)
        # A user's table may be sorted, so its sample is spread over all of it.
        available = source.get("rows", s.scan_clones)
        step, size = max(1, available // s.scan_clones), len(conditions)
        scan = {
            "source": source,
            "conditions": conditions,
            "small_size": s.small_size,
            "step": step,
        }
        tasks += [
            Task(
                f"{label}{start}-{stop}",
                scan_conditions,
                {**shared, **scan, "rows": [start, stop]},
                cost(source, range(start * step, stop * step, step), size, 0),
            )
            for start, stop in spans(
                min(available, s.scan_clones), max(1, s.clones_per_job // size)
            )
        ]
    return tasks


def _conditions(settings: Settings, ratios: list[float]) -> list[list[float]]:
    """Each is sigma_e, the ratio of sigma_r to it, and the fraction of cells that is kept."""
    strengths, keeps = sorted(settings.strengths), dict.fromkeys([1.0, settings.keep])
    equal = [[sigma, 1.0, keep] for keep, sigma in product(keeps, [0.0, *strengths])]
    return equal + [[x, ratio, 1.0] for ratio, x in product(sorted({*ratios} - {1}), strengths)]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    # The clones pass through a chunk at a time, and leave their counts for the tables after them.
    by_size: list[Columns] = []
    scans: dict[str, list[Columns]] = {}
    conditions = {
        "first": _conditions(settings, settings.ratios),
        "second": _conditions(settings, []),
    }

    def clones() -> Iterator[Columns]:
        for task, result in chunks:
            if task.function is follow_clones:
                classes = np.digitize(result["size"], _EDGES) - 1
                counts = fate_counts(
                    result["fate"], result["mean_field_fate"], classes, len(_EDGES) - 1
                )
                by_size.append(
                    counts | {"cells": np.bincount(classes, result["cells"], len(_EDGES) - 1)}
                )
                yield result
            else:
                scans.setdefault(task.arguments["source"].get("name", "first"), []).append(result)

    def sizes() -> Iterator[Columns]:
        counts = add_up(by_size)
        low, high = np.array(list(pairwise(_EDGES))).T
        cells = counts.pop("cells") / counts["clones"].clip(min=1)
        table = columns(size_from=low, size_to=high, mean_cells=cells, **with_fractions(counts))
        yield {key: values[counts["clones"] > 0] for key, values in table.items()}

    def by_condition() -> Iterator[Columns]:
        for label, parts in scans.items():
            sigma, ratio, keep = np.tile(conditions[label], (2, 1)).T
            which = np.repeat(["all", "small"], len(conditions[label]))
            table = columns(distribution=label, sizes=which, sigma_e=sigma, ratio=ratio, keep=keep)
            yield table | with_fractions(add_up(parts))

    return {"clones": clones(), "sizes": sizes(), "conditions": by_condition()}


def follow_clones(
    model: Model,
    sampler: Sampler,
    source: Source,
    thymus: dict[str, float],
    horizon: float,
    rows: list[int],
) -> Columns:
    network = with_thymus(build(model)).with_parameters(**thymus)
    options = {**sampler, "stream": ("repertoire",)}

    def follow(batch: range) -> Columns:
        table = clones_from(source, batch)
        start = _at_rest(network, table)
        end = start.after(network, horizon, batch.start, **options)
        responds = (fates := end.fates(network)) == RESPONSIVE
        results = (
            start.states.sum(axis=1).astype(np.int64),
            start.phase,
            fates,
            start.in_mean_field(network, horizon).fates(network),
            start.response_times(network, responds, horizon, batch.start, **options),
            *(end.states[:, network.species_index(key)].astype(np.int64) for key in "ER"),
        )
        return columns(
            clone=np.array(batch), **table, **dict(zip(_RESULTS[1:], results, strict=True))
        )

    return concatenate(map(follow, batches(rows, _ROWS_IN_MEMORY)))


def scan_conditions(
    model: Model,
    sampler: Sampler,
    source: Source,
    conditions: list[list[float]],
    horizon: float,
    small_size: float,
    step: int,
    rows: list[int],
) -> Columns:
    """A row for each condition with all clones, and then one for each with the small ones."""
    network, count = with_thymus(build(model)), len(conditions)
    sigma, ratio, keep = np.transpose(conditions)
    labels = ("repertoire", source.get("name", "first"))

    def tally(batch: range) -> Columns:
        table = clones_from(source, range(batch.start * step, batch.stop * step, step))
        clones = _at_rest(network, table)
        start = clones.under(count, keep, sigma_e=sigma, sigma_r=sigma * ratio)
        end = start.after(network, horizon, batch.start * count, **sampler, stream=labels)
        fates, expected = end.fates(network), start.in_mean_field(network, horizon).fates(network)
        which, is_small = (
            np.tile(np.arange(count), len(batch)),
            (table["size"] < small_size).repeat(count),
        )
        return concatenate(
            fate_counts(fates[chosen], expected[chosen], which[chosen], count)
            for chosen in (slice(None), is_small)
        )

    return add_up(map(tally, batches(rows, max(1, _ROWS_IN_MEMORY // count))))


def _at_rest(network: Network, table: Columns) -> Clones:
    """Without a thymus, so that every condition starts from the same cells."""
    alone = network.with_parameters(**dict.fromkeys(THYMUS, 0))
    return Clones.of(alone, *(table[key] for key in KEYS))
