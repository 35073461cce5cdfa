"""What becomes of runs that start tolerant, over ψ_r × ψ_e, and how well theory predicts it."""

from itertools import islice
from typing import Annotated, Any

import numpy as np

from crossreg.experiments.outcomes import fraction_columns
from crossreg.experiments.paper.phase_map import classify, esa_task
from crossreg.experiments.parameter_points import centres
from crossreg.experiments.settings import PANELS, Experiment, Plane, Runs
from crossreg.experiments.setup import (
    Model,
    Sampler,
    Setup,
    build,
    changed,
    resized,
    simulation_cost,
    stream,
)
from crossreg.experiments.task import Chunks, Tables, Task, add_up, add_up_runs, batches, spans
from crossreg.experiments.values import Positive, Several
from crossreg.methods.lna import Linearisation
from crossreg.methods.survey import THEORIES
from crossreg.table import Columns, Table, columns, concatenate
from crossreg.tcells.early_fates import deciding_states
from crossreg.tcells.fates import STIFF, UNSETTLED, fates_by_basin
from crossreg.tcells.phases import EXTINCT, PHASE_KEYS, RESPONSIVE, TOLERANT, PhaseSurvey

_FATES = (TOLERANT, RESPONSIVE, EXTINCT)
# Among the tolerant runs: those that have both species, and reach no fixed point.
_DOUBTS = (UNSETTLED, STIFF)
# In phase I: the mean field goes from the runs' start to a cycle, and not to the response.
_STARTS_ON_CYCLE = "starts_on_cycle"


class Settings(Runs, Plane, Experiment):
    """The simulated phase map."""

    sizes: Annotated[list[Positive], *PANELS]
    """Clone sizes k."""
    horizon: Positive
    """The time at which a run's fate is read."""
    esa_cells: Several
    """Cells along each axis of the finer grid on which the ESA's borders are found."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    shared = settings.model_dump(include={"psi_r", "psi_e", "cells", "horizon"})
    shared |= {"model": setup.model(), "sampler": setup.sampler}
    middle = changed(setup.model(), psi_r=sum(settings.psi_r) / 2, psi_e=sum(settings.psi_e) / 2)
    borders = [esa_task(settings, setup, size, settings.esa_cells) for size in settings.sizes]
    return borders + [
        Task(
            f"size{size:g}_rows{first}-{last}_runs{start}-{stop}",
            count_tile,
            {**shared, "size": size, "rows": [first, last], "runs": [start, stop]},
            simulation_cost(
                middle,
                size * (last - first) * settings.cells[0] * (stop - start) * settings.horizon,
            ),
        )
        for size in settings.sizes
        for first, last in spans(settings.cells[1], settings.rows_per_job)
        for start, stop in spans(settings.runs, settings.runs_per_job)
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    chunks, tiles = iter(chunks), []
    esa = [result for _, result in islice(chunks, len(settings.sizes))]
    for tile, counts in add_up_runs(chunks):
        x = centres(settings.psi_r, settings.cells[0])
        y = centres(settings.psi_e, settings.cells[1])[slice(*tile["rows"])]
        phases = classify(build(resized(setup.model(), tile["size"])), *np.meshgrid(x, y))
        theory = {key: phases[key] for key in ("psi_r", "psi_e", *PHASE_KEYS.values())}
        runs = np.sum([counts[fate] for fate in _FATES], axis=0)
        doubts = {key: counts.pop(key) for key in _DOUBTS} | {"marginal": phases["marginal"]}
        doubts[_STARTS_ON_CYCLE] = counts.pop(_STARTS_ON_CYCLE) > 0
        # Without a stable tolerant point, a run can keep both species only by cycling.
        can_rest = np.isin(phases["phase"], ["II", "III"])
        counts["cycling"] = np.where(can_rest, doubts[UNSETTLED], counts[TOLERANT])
        fractions = fraction_columns(counts, runs, [*_FATES, "cycling"])
        tiles.append(
            columns(size=tile["size"], **theory, runs=runs, **counts, **fractions, **doubts)
        )
    table = Table(concatenate(tiles))
    sizes = table.to_pandas().groupby("size", sort=False)
    scores = [_score(cells, theory) for _, cells in sizes for theory in THEORIES]
    return {"": table.columns, "scores": concatenate(scores), "esa": esa}


def count_tile(
    model: Model,
    size: float,
    psi_r: list[float],
    psi_e: list[float],
    cells: list[int],
    rows: list[int],
    sampler: Sampler,
    horizon: float,
    runs: list[int],
) -> Columns:
    network, x = build(resized(model, size)), centres(psi_r, cells[0])
    counts = []
    for y in centres(psi_e, cells[1])[slice(*rows)]:
        survey = PhaseSurvey.over(network, psi_r=x[None], psi_e=y)
        row = {fate: np.zeros(len(x), np.int64) for fate in (*_FATES, *_DOUBTS, _STARTS_ON_CYCLE)}
        for centre in survey.centres:
            found = add_up(
                _count_cell(survey, centre, size, sampler, horizon, batch)
                for batch in batches(runs)
            )
            for fate in row:
                row[fate][survey.roots.cell[centre]] = found[fate][0]
        counts.append(row)
    return concatenate(counts)


def _count_cell(
    survey: PhaseSurvey, centre: int, size: float, sampler: Sampler, horizon: float, runs: range
) -> Columns:
    roots = survey.roots
    psi = {key: float(values[centre]) for key, values in roots.overrides.items()}
    # Rounding must not remove a species that the point has.
    network = survey.network.with_parameters(**psi).starting_at(roots.states[centre].clip(min=1))
    labels = stream("fate_map", network, size)
    final = deciding_states(network, horizon, **sampler, runs=runs, stream=labels)
    extinct = final[:, network.species_index("E")] == 0
    responsive = ~extinct & (final[:, network.species_index("R")] == 0)
    stable = survey.stable() & (roots.cell == roots.cell[centre])
    basin = np.full(1 + len(final), "")
    if np.any(survey.kinds[stable] == RESPONSIVE):
        attractors = [Linearisation(network, state) for state in roots.states[stable]]
        basin = fates_by_basin(network, np.vstack([network.initial_state, final]), attractors)
        responsive = basin[1:] == RESPONSIVE
    tolerant = ~extinct & ~responsive
    counts = columns(tolerant=tolerant.sum(), responsive=responsive.sum(), extinct=extinct.sum())
    doubts = {key: np.sum(basin[1:] == key) for key in _DOUBTS}
    return counts | columns(**doubts, **{_STARTS_ON_CYCLE: int(basin[0] == UNSETTLED)})


def _score(cells: Any, theory: str) -> Columns:
    """The fraction of runs for which a theory's phase predicts the outcome, in two senses."""
    size, cells = cells["size"].iloc[0], cells[cells["runs"] > 0]
    phase, runs = cells[PHASE_KEYS[theory]], cells["runs"]
    stayed, responds = cells[TOLERANT] - cells["cycling"], (phase == "I") & ~cells[_STARTS_ON_CYCLE]
    right = {
        # A run stays tolerant exactly where the tolerant point is stable.
        "tolerance": np.where(phase.isin(["II", "III"]), stayed, runs - stayed),
        # Phase I ends in a response; in II, III and on a cycle both species persist.
        "fate": np.where(responds, cells[RESPONSIVE], cells[TOLERANT]),
    }
    table = columns(size=size, theory=theory, cells=len(cells), runs=runs.sum())
    for sense, hits in right.items():
        table |= _fraction(f"right_{sense}", hits, runs)
    # The best guess that is the same in every cell.
    table |= _fraction("baseline", max(stayed, runs - stayed, key=np.sum), runs)
    table |= _fraction("baseline_fate", max((cells[fate] for fate in _FATES), key=np.sum), runs)
    return table | _balanced_accuracy(phase.isin(["II", "III"]), stayed, runs)


def _variances(hits: Any, runs: Any) -> Any:
    """Of each cell's count."""
    return hits * (runs - hits) / (runs - 1)


def _fraction(key: str, hits: Any, runs: Any) -> Columns:
    total = runs.sum() or np.nan
    return columns(
        **{key: hits.sum() / total, f"{key}_sem": _variances(hits, runs).sum() ** 0.5 / total}
    )


def _balanced_accuracy(predicted: Any, stayed: Any, runs: Any) -> Columns:
    """The mean of the fractions predicted among the runs that stay and among those that do not.

    Any constant guess gets a half. NaN unless there are runs of both kinds.
    """
    stayers, leavers = (count.sum() or np.nan for count in (stayed, runs - stayed))
    found = stayed[predicted].sum() / stayers
    cleared = (runs - stayed)[~predicted].sum() / leavers
    # What one more run that stays, in each cell, would change.
    slopes = ((predicted - found) / stayers - (~predicted - cleared) / leavers) / 2
    error = np.sqrt(np.sum(slopes.to_numpy() ** 2 * _variances(stayed, runs).to_numpy()))
    return columns(balanced_accuracy=(found + cleared) / 2, balanced_accuracy_sem=error)
