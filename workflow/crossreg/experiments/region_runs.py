"""The tasks of the experiment `regions` that simulate."""

from collections.abc import Iterable
from functools import partial
from itertools import pairwise, product
from typing import Any

import numpy as np

from crossreg.experiments.parameter_points import at, scan, spread
from crossreg.experiments.region_theory import SETTLE
from crossreg.experiments.setup import Model, Sampler, build, resized, stream
from crossreg.methods.gillespie.ensemble import Ensemble, simulate
from crossreg.methods.gillespie.kicks import Kick
from crossreg.methods.ode.flow import flow, sample_flow
from crossreg.methods.ode.oscillation import upswings
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.early_fates import deciding_states
from crossreg.tcells.fates import count_fates, fates_by_basin
from crossreg.tcells.phases import RESPONSIVE, TOLERANT, phase_of
from crossreg.tcells.points import central_point, stable_point, start_tolerant

# A swing is the range of E from 5% to 95% of this many samples, in the last fifth of a run.
_SWING_SAMPLES = 401
# The waves of a: as fractions of a parameter point's own frequency, with 0 for no wave.
_WAVES = {"unforced": 0.0, "slow": 1 / 7, "resonant": 1.0, "fast": 4.0}


def follow_fates(
    model: Model,
    phase: str,
    corner: list[float],
    cells: int,
    count: int,
    sampler: Sampler,
    horizon: float,
    runs: int,
) -> Columns:
    grid, phases = scan(build(model), corner, cells)
    return fates_at(model, spread(grid[phases == phase], count), sampler, horizon, runs)


def fates_at(
    model: Model, points: Iterable[list[float]], sampler: Sampler, horizon: float, runs: int
) -> Columns:
    """Runs from the tolerant point, stable or not, until they lose a species."""
    times, rows = np.linspace(0.8 * horizon, horizon, _SWING_SAMPLES), []
    for psi in points:
        network = start_tolerant(at(build(model), psi), must_be_stable=False)
        watch = partial(_until_a_loss, network, sampler, runs)
        result = watch(times=times, t_end=horizon)
        both, has_e = ~result.stopped, result["E"][:, -1] > 0
        orbit = sample_flow(network, _on_cycle(network), times - times[0])[
            :, network.species_index("E")
        ]
        rows.append(
            columns(
                psi_r=psi[0],
                psi_e=psi[1],
                phase=phase_of(network),
                horizon=horizon,
                runs=runs,
                both=both.sum(),
                lost_r=np.sum(~both & has_e),
                lost_e=np.sum(~has_e),
                both_early=np.sum(result.end_time > horizon / 10),
                swing=_median_swing(result),
                swing_mean_field=_swing(orbit),
                swing_early=_median_swing(watch(times=times / 10, t_end=horizon / 10)),
            )
        )
    counts = ("runs", "both", "lost_r", "lost_e", "both_early")
    none = columns(psi_r=np.zeros(0), psi_e=0.0, phase="", horizon=0.0, **dict.fromkeys(counts, 0))
    swings = columns(swing=np.zeros(0), swing_mean_field=0.0, swing_early=0.0)
    return concatenate([none | swings, *rows])


def _until_a_loss(
    network: Network, sampler: Sampler, runs: int, *labels: float, **options: Any
) -> Ensemble:
    name = stream("regions", network, *labels)
    return simulate(
        network, **sampler, runs=runs, stop_on_extinction=("E", "R"), stream=name, **options
    )


def _median_swing(result: Ensemble) -> float:
    lasting = result["E"][~result.stopped]
    return float(np.median(_swing(lasting))) if len(lasting) else np.nan


def _swing(paths: np.ndarray) -> np.ndarray:
    return np.ptp(np.quantile(paths, [0.05, 0.95], axis=-1), axis=0)


def _on_cycle(network: Network) -> np.ndarray:
    """Where the mean field goes from beside its central point."""
    state = central_point(network).state.copy()
    state[network.species_index("E")] *= 1.25
    return flow(network, state, SETTLE)


def force(
    model: Model,
    corner: list[float],
    cells: int,
    count: int,
    sampler: Sampler,
    amplitude: float,
    duration: float,
    runs: int,
) -> Columns:
    """How many runs respond to each of the waves, at parameter points in III."""
    grid, phases = scan(build(model), corner, cells)
    chosen = spread(grid[phases == "III"], count)
    omega, responsive = np.zeros(len(chosen)), np.zeros((len(_WAVES), len(chosen)), np.int64)
    switches = np.zeros(len(chosen), bool)
    for i, psi in enumerate(chosen):
        network = start_tolerant(at(build(model), psi))
        omega[i] = stable_point(network, TOLERANT).frequency
        for j, fraction in enumerate(_WAVES.values()):
            forced = (
                network.with_forcing("a", amplitude, fraction * omega[i]) if fraction else network
            )
            labels = stream("regions", network, amplitude, fraction)
            final = deciding_states(forced, duration, **sampler, runs=runs, stream=labels)
            responsive[j, i] = np.sum(fates_by_basin(network, final) == RESPONSIVE)
            end = flow(forced, network.initial_state[None], duration)
            switches[i] |= fates_by_basin(network, end)[0] != TOLERANT
    table = columns(psi_r=chosen[:, 0], psi_e=chosen[:, 1], omega=omega, runs=runs)
    return table | dict(zip(_WAVES, responsive, strict=True)) | {"mean_field_switches": switches}


def compare_sizes(
    model: Model,
    corner: list[float],
    cells: int,
    count: int,
    sampler: Sampler,
    sizes: list[float],
    horizon: float,
    runs: int,
) -> Columns:
    """How many runs keep both species, where the mean field keeps them for ever."""
    grid, phases = scan(build(model), corner, cells)
    rows = [columns(size=np.zeros(0), psi_r=0.0, psi_e=0.0, runs=0, both=0)]
    for size, psi in product(sizes, spread(grid[np.isin(phases, ["II", "III", "IV"])], count)):
        network = at(build(resized(model, size)), psi)
        network = network.starting_at(central_point(network).state.clip(min=1))
        both = np.sum(~_until_a_loss(network, sampler, runs, size, t_end=horizon).stopped)
        rows.append(columns(size=size, psi_r=psi[0], psi_e=psi[1], runs=runs, both=both))
    return concatenate(rows)


def kick_often(
    model: Model,
    corner: list[float],
    cells: int,
    count: int,
    sampler: Sampler,
    keeps: list[float],
    kicks: int,
    duration: float,
    runs: int,
) -> Columns:
    """What very many kicks do to a tolerant clone, at parameter points in III."""
    grid, phases = scan(build(model), corner, cells)
    rows = [columns(keep=np.zeros(0), psi_r=0.0, psi_e=0.0, runs=0, **count_fates(np.zeros(0)))]
    for keep in keeps:
        schedule = [Kick(duration * i / kicks, keep) for i in range(kicks)]
        for psi in spread(grid[phases == "III"], count):
            network = start_tolerant(at(build(model), psi))
            labels = stream("regions", network, keep, kicks)
            result = simulate(
                network, t_end=duration, **sampler, runs=runs, kicks=schedule, stream=labels
            )
            fates = count_fates(fates_by_basin(network, result.final))
            rows.append(columns(keep=keep, psi_r=psi[0], psi_e=psi[1], runs=runs, **fates))
    return concatenate(rows)


def measure_cycles(model: Model, sampler: Sampler, duration: float, runs: int) -> Columns:
    """Each whole cycle of runs that start on the limit cycle, and of the mean field as run -1."""
    network = build(model)
    e, times = network.species_index("E"), np.arange(0, duration, 0.1)
    level, start = central_point(network).state[e], _on_cycle(network)
    labels = stream("regions", network)
    result = simulate(
        network.starting_at(start), t_end=duration, **sampler, runs=runs, times=times, stream=labels
    )
    paths = [sample_flow(network, start, times)[:, e], *result["E"]]
    return concatenate(
        columns(run=run, **_cycles(times, path, level)) for run, path in enumerate(paths, start=-1)
    )


def _cycles(times: np.ndarray, values: np.ndarray, level: float) -> Columns:
    """One ends where E has come from well below the level to well above it: noise makes none."""
    ends = upswings(values, level / 1.5, 1.5 * level)
    peaks = np.array([values[first:last].max() for first, last in pairwise(ends)], float)
    return columns(period=np.diff(times[ends]), peak=peaks)
