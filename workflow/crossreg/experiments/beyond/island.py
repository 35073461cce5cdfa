"""The island of II in IV that the swapped ESA has, and what runs do there."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from crossreg.experiments.outcomes import fraction_columns
from crossreg.experiments.paper import phase_map
from crossreg.experiments.paper.sample_runs import sample_run
from crossreg.experiments.parameter_points import at, centres, spread
from crossreg.experiments.settings import Experiment
from crossreg.experiments.setup import (
    Model,
    Sampler,
    Setup,
    build,
    changed,
    simulation_cost,
    stream,
)
from crossreg.experiments.task import Chunks, Tables, Task, add_up, batches, spans
from crossreg.experiments.values import Count, Name, Positive, Range, Several
from crossreg.methods.gillespie.ensemble import simulate
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.phases import PhaseSurvey
from crossreg.tcells.points import start_tolerant
from crossreg.tcells.swapped_esa import SWAPPED

_OUTCOMES = ("both", "lost_r", "lost_e")
# Cells along each axis of the scan that chooses the points for runs, whatever the map's own.
_SCAN = 60
_SAMPLES = 2001


class Settings(Experiment):
    """Our hypothesis about Figure 8: the first-order ESA with V and V⁻¹ exchanged."""

    parameter_set: Name = "map"
    """The entry of `parameter_sets` to use. With other values than the paper's it is skipped."""
    psi_r: Range = (0, 6)
    """The range of ψ_r."""
    psi_e: Range = (0, 24)
    """The range of ψ_e."""
    cells: tuple[Several, Several] = (240, 240)
    """Cells along the horizontal and the vertical axis; each is evaluated at its centre."""
    rows_per_job: Count = 240
    """Rows of cells in one job. No result depends on it."""
    border_nodes: Several = 81
    """Nodes along each axis of the grid on which the border curves are found."""
    places: Count = 12
    """Parameter points with runs, spread evenly over the island."""
    ray_points: Several = 7
    """Parameter points with runs on the ray of growing a, from phase IV to the island's centre."""
    horizon: Positive = 500
    """The time at which a run's fate is read."""
    runs: Several = 128
    """Simulated runs at each parameter point."""
    runs_per_job: Count = 128
    """Runs in one job. No result depends on it."""


class _RunPoints(NamedTuple):
    """Each [point, (ψ_r, ψ_e)]; none if there is no island."""

    inside: np.ndarray
    ray: np.ndarray


def plan(settings: Settings, setup: Setup) -> list[Task]:
    shared = settings.model_dump(include={"psi_r", "psi_e", "horizon"})
    shared |= {"model": setup.model(), "sampler": setup.sampler}
    middle = changed(setup.model(), psi_r=sum(settings.psi_r) / 2, psi_e=sum(settings.psi_e) / 2)
    cost = partial(simulation_cost, middle)
    counts = settings.model_dump(include={"places", "ray_points"})
    return [
        Task("run", simulate_shown_run, shared, cost(settings.horizon, _SAMPLES)),
        *(
            Task(
                f"runs{start}-{stop}",
                count_fates,
                {**shared, **counts, "runs": [start, stop]},
                cost(sum(counts.values()) * (stop - start) * settings.horizon),
            )
            for start, stop in spans(settings.runs, settings.runs_per_job)
        ),
        *phase_map.plan_map(_map_settings(settings), setup),
    ]


def _map_settings(settings: Settings) -> phase_map.Settings:
    return phase_map.Settings(**settings.model_dump(include={*phase_map.Settings.model_fields}))


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    (_, run), *listed = chunks
    counts = add_up(result for task, result in listed if task.function is count_fates)
    tiles = [chunk for chunk in listed if chunk[0].function is not count_fates]
    maps = phase_map.gather_map(tiles)

    network = build(setup.model())
    inside, ray = _run_points(
        network, settings.psi_r, settings.psi_e, settings.places, settings.ray_points
    )
    psi_r, psi_e = np.vstack([inside, ray]).T
    survey = PhaseSurvey.over(network, psi_r=psi_r[:, None], psi_e=psi_e[:, None])
    runs = np.full(len(psi_r), settings.runs)
    table = columns(
        role=np.repeat(["island", "ray"], [len(inside), len(ray)]),
        psi_r=psi_r,
        psi_e=psi_e,
        phase=survey.phases(),
        phase_esa_swapped=survey.phases(SWAPPED),
        runs=runs,
        **counts,
        **fraction_columns(counts, runs, _OUTCOMES),
    )
    return {"map": maps[""], "borders": maps["borders"], "runs": table, "run": run}


def count_fates(
    model: Model,
    psi_r: list[float],
    psi_e: list[float],
    places: int,
    ray_points: int,
    sampler: Sampler,
    horizon: float,
    runs: list[int],
) -> Columns:
    def counted(network: Network, batch: range) -> Columns:
        labels = stream("island", network)
        final = simulate(network, t_end=horizon, **sampler, runs=batch, stream=labels).final
        has_e, has_r = (final[:, network.species_index(key)] > 0 for key in "ER")
        return columns(
            both=np.sum(has_e & has_r), lost_r=np.sum(has_e & ~has_r), lost_e=np.sum(~has_e)
        )

    network, none = build(model), dict.fromkeys(_OUTCOMES, np.zeros(0, np.int64))
    starts = [
        _start(network, psi)
        for psi in np.vstack(_run_points(network, psi_r, psi_e, places, ray_points))
    ]
    return concatenate(
        [none, *(add_up(counted(n, batch) for batch in batches(runs)) for n in starts)]
    )


def simulate_shown_run(
    model: Model, psi_r: list[float], psi_e: list[float], sampler: Sampler, horizon: float
) -> Columns:
    """Run 0 at the island's centre."""
    network = build(model)
    if not len(ray := _run_points(network, psi_r, psi_e, 1, 2).ray):
        return dict.fromkeys(["psi_r", "psi_e", "time", *network.species], np.zeros(0))
    return sample_run(_start(network, ray[-1]), "island", sampler, horizon, _SAMPLES)


def _start(network: Network, psi: np.ndarray) -> Network:
    return start_tolerant(at(network, psi), must_be_stable=False)


def _run_points(
    network: Network, psi_r: Sequence[float], psi_e: Sequence[float], places: int, ray_points: int
) -> _RunPoints:
    def phases(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Those of the swapped ESA, within the mean field's phase IV."""
        survey = PhaseSurvey.over(network, psi_r=x, psi_e=y)
        return np.where(survey.phases() == "IV", survey.phases(SWAPPED), "")

    x, y = np.meshgrid(centres(psi_r, _SCAN), centres(psi_e, _SCAN))
    cells = np.column_stack([x.ravel(), y.ravel()])[phases(x, y) == "II"]
    if not len(cells):
        return _RunPoints(cells, cells)
    centre = cells[np.argmin(np.sum((cells / cells.mean(axis=0) - 1) ** 2, axis=1))]
    # The ray starts where it first lies in IV by both theories.
    factors = np.linspace(0.2, 1, 161)
    in_iv = factors[phases(*np.outer(centre, factors)[:, None]) == "IV"]
    ray = np.outer(np.linspace(in_iv[0] if len(in_iv) else 0.8, 1, ray_points), centre)
    return _RunPoints(spread(cells, places), ray.round(4))
