"""The spectrum of Figure 10, without and with the cells that are bound to APCs.

Both are of the free effectors, which are what the paper shows.
"""

from contextlib import suppress

import numpy as np

from crossreg.errors import InputError
from crossreg.experiments.bound_variant import BOUND, FREE, binding_model, both_networks
from crossreg.experiments.paper import spectrum
from crossreg.experiments.setup import Model, Sampler, Setup, build, simulation_cost, stream
from crossreg.experiments.task import Chunks, Tables, Task, add_up, batches, spans
from crossreg.methods.gillespie.ensemble import simulate
from crossreg.methods.lna import Linearisation
from crossreg.methods.spectra import amplitude_sums, estimate_power, frequencies
from crossreg.model.calculus import differentiate
from crossreg.table import Columns, columns
from crossreg.tcells.bound_cells import evaluate_at, free_cells
from crossreg.tcells.points import stable_point

_COST_OF_AN_EVENT = 6  # against one with the free cells alone
_FINE_FREQUENCIES = 601


class Settings(spectrum.Settings):
    """The spectrum of Figure 10 in `extra_bound_cells`."""


def check(settings: Settings, setup: Setup) -> None:
    spectrum.check_frequencies(settings)


def plan(settings: Settings, setup: Setup) -> list[Task]:
    model = setup.model(settings)
    shared = {"model": model, "binding": binding_model(), "sampler": setup.sampler}
    shared |= settings.model_dump(include={"burn_in", "interval", "samples"})
    length = _COST_OF_AN_EVENT * (settings.burn_in + settings.samples * settings.interval)
    in_memory = 8 * settings.samples * spectrum.batch_size(settings.samples)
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
    binding = binding_model()
    points = _stable_points(setup.model(settings), binding)
    fine = np.linspace(0, settings.omega_max, _FINE_FREQUENCIES)
    lna = columns(omega=fine, power_free=np.nan, power_bound=np.nan)
    runs = columns(omega=np.zeros(0), power_sim=0.0, power_sem=0.0, runs=0)
    if FREE in points:
        lna["power_free"] = points[FREE].power("E", fine)
    if point := points.get(BOUND):
        free = [free_cells(build(binding), "E")]
        slopes = [differentiate(free, species)[0] for species in point.network.species]
        gradient = evaluate_at(point.network, slopes, point.state)
        lna["power_bound"] = (gradient @ point.spectrum(fine) @ gradient).real

        sums = add_up(result for _, result in chunks)
        omega = frequencies(settings.samples, settings.interval)
        power, error = estimate_power(
            (sums["real"] + 1j * sums["imaginary"]).reshape(-1, len(omega))
        )
        kept = omega <= settings.omega_max
        runs = columns(
            omega=omega[kept], power_sim=power[kept], power_sem=error[kept], runs=settings.runs
        )
    return {"lna": lna, "runs": runs}


def sum_amplitudes(
    model: Model,
    binding: Model,
    sampler: Sampler,
    burn_in: float,
    interval: float,
    samples: int,
    runs: list[int],
) -> Columns:
    if not (point := _stable_points(model, binding).get(BOUND)):
        return columns(real=0.0, imaginary=0.0)
    network, times = point.network.starting_at(point.state), burn_in + interval * np.arange(samples)
    free, labels = [free_cells(build(binding), "E")], stream("bound_spectrum", network)
    level = evaluate_at(network, free, point.state)[0]

    def reduce(batch: range) -> Columns:
        result = simulate(
            network, t_end=times[-1], **sampler, runs=batch, times=times, stream=labels
        )
        counts = evaluate_at(network, free, result.samples)[..., 0]
        sums = amplitude_sums(counts - level, interval).ravel()
        return columns(real=sums.real, imaginary=sums.imag)

    return add_up(map(reduce, batches(runs, spectrum.batch_size(samples))))


def _stable_points(model: Model, binding: Model) -> dict[str, Linearisation]:
    """A model without one has no spectrum, which is a result and no fault."""
    points = {}
    for counted, network in both_networks(model, binding).items():
        with suppress(InputError):
            points[counted] = stable_point(network)
    return points
