"""The power spectrum of E around a stable fixed point, simulated and in the LNA (Figure 10)."""

import numpy as np

from crossreg.errors import InputError
from crossreg.experiments.settings import Experiment, Point, Sampling
from crossreg.experiments.setup import Model, Sampler, Setup, build, simulation_cost, stream
from crossreg.experiments.task import Chunks, Tables, Task, add_up, batches, spans
from crossreg.methods.gillespie.ensemble import simulate
from crossreg.methods.gillespie.runner import DEFAULT_LANES
from crossreg.methods.spectra import amplitude_sums, estimate_power, expected_power, frequencies
from crossreg.model.network import Network
from crossreg.table import Columns, columns
from crossreg.tcells.points import stable_point

_SAMPLES_IN_MEMORY = 2**19


class Settings(Sampling, Point, Experiment):
    """The power spectrum of Figure 10."""

    published_set = "fluctuation"


def check(settings: Settings, setup: Setup) -> None:
    check_request(settings, setup.model(settings), "E")


def require_fluctuations(network: Network, species: str) -> None:
    if not stable_point(network).power(species, 0) > 0:
        raise InputError(f"{species} does not fluctuate at the stable fixed point")


def check_request(settings: Sampling, model: Model, species: str) -> None:
    require_fluctuations(build(model), species)
    check_frequencies(settings)


def check_frequencies(settings: Sampling) -> None:
    # At a quarter of the Nyquist frequency, aliasing raises an ω⁻² tail by 5%.
    highest = np.pi / (4 * settings.interval)
    if settings.omega_max > highest:
        raise InputError(
            f"omega_max = {settings.omega_max:g} is above π / (4 × interval) = {highest:.3g}, "
            "where aliasing distorts the spectrum; lower omega_max or interval"
        )
    if settings.omega_max < 2 * np.pi / (settings.samples * settings.interval):
        raise InputError("omega_max is below the frequency step; raise omega_max or samples")


def plan(settings: Settings, setup: Setup) -> list[Task]:
    model = setup.model(settings)
    return plan_runs(settings, model, setup.sampler, "E", stream("spectrum", build(model)))


def plan_runs(
    settings: Sampling,
    model: Model,
    sampler: Sampler,
    species: str,
    labels: tuple[str | float, ...],
) -> list[Task]:
    shared = {"model": model, "sampler": sampler, "species": species, "labels": labels}
    shared |= settings.model_dump(include={"burn_in", "interval", "samples"})
    length = settings.burn_in + settings.samples * settings.interval
    in_memory = 2 * settings.samples * batch_size(settings.samples)
    return [
        Task(
            f"runs{start}-{stop}",
            sum_amplitudes,
            {**shared, "runs": [start, stop]},
            simulation_cost(model, (stop - start) * length, in_memory),
        )
        for start, stop in spans(settings.runs, settings.runs_per_job)
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    return {"": compare_with_lna(settings, setup.model(settings), "E", chunks)}


def compare_with_lna(settings: Sampling, model: Model, species: str, chunks: Chunks) -> Columns:
    sums = add_up(result for _, result in chunks)
    omega = frequencies(settings.samples, settings.interval)
    power, error = estimate_power((sums["real"] + 1j * sums["imaginary"]).reshape(-1, len(omega)))
    kept, point = omega <= settings.omega_max, stable_point(build(model))
    correlation = point.autocovariance(species, settings.interval, settings.samples)
    return columns(
        omega=omega[kept],
        power_lna=point.power(species, omega[kept]),
        power_sim=power[kept],
        power_sem=error[kept],
        runs=settings.runs,
        runs_lost=sums["runs_lost"][0],
        power_lna_windowed=expected_power(correlation, settings.interval)[kept],
    )


def sum_amplitudes(
    model: Model,
    sampler: Sampler,
    species: str,
    labels: list[str | float],
    burn_in: float,
    interval: float,
    samples: int,
    runs: list[int],
) -> Columns:
    point = stable_point(build(model))
    network, times = point.network.starting_at(point.state), burn_in + interval * np.arange(samples)

    def reduce(batch: range) -> Columns:
        result = simulate(
            network, t_end=times[-1], **sampler, runs=batch, times=times, stream=tuple(labels)
        )
        deviations = result[species] - point.state[network.species_index(species)]
        sums = amplitude_sums(deviations, interval).ravel()
        lost = np.any((result.final == 0) & (point.state > 0), axis=1).sum()
        return columns(real=sums.real, imaginary=sums.imag, runs_lost=lost)

    return add_up(map(reduce, batches(runs, batch_size(samples))))


def batch_size(samples: int) -> int:
    """A whole number of vectors of runs."""
    return DEFAULT_LANES * max(1, _SAMPLES_IN_MEMORY // (DEFAULT_LANES * samples))
