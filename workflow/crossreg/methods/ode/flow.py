"""Where the mean field takes many states at once."""

from collections.abc import Sequence

import numpy as np

from crossreg.codegen.kernel import bind_kernel
from crossreg.codegen.lowering import compile_expressions
from crossreg.methods.lna import Linearisation
from crossreg.methods.ode.work import Work
from crossreg.model.calculus import hoist_constants, weighted_sum
from crossreg.model.expression import TIME, Evaluator
from crossreg.model.network import Network, Overrides

NO_BASIN, TOO_STIFF = -1, -2
# A state has arrived once it is this close to an attractor, relative to the counts there.
_ARRIVED = 1e-3
_SAMPLES = 1000


def flow(
    network: Network, states: np.ndarray, duration: float, overrides: Overrides = None
) -> np.ndarray:
    """The states [..., species] after `duration`, from t = 0. None depends on the others."""
    return sample_flow(network, states, np.array([0.0, duration]), overrides)[..., -1, :]


def sample_flow(
    network: Network,
    states: np.ndarray,
    times: np.ndarray,
    overrides: Overrides = None,
    keep: float = 1.0,
    max_steps: int = 2_000_000,
) -> np.ndarray:
    """The solutions [..., time, species] that are at `states` at the first of `times`.

    Just after each of the times, a solution is multiplied by `keep`. It is NaN from where it blows
    up, or is too stiff to follow in `max_steps`.
    """
    overrides, variables = overrides or {}, [TIME, *network.species]
    rates = network.guard(network.rate_expressions(overrides), overrides)
    drift = [weighted_sum(row, rates) for row in network.stoichiometry]
    drift, constants = hoist_constants(drift, variables)
    values = Evaluator(constants)({**network.parameters, **overrides, TIME: states[..., 0]})
    result = np.repeat(states[..., None, :].astype(np.float64), len(times), axis=-2)
    rows = result.reshape(-1, len(times), len(drift))
    w = Work(
        drift=compile_expressions(drift, variables),
        constants=values.reshape(len(rows), len(constants)),
        times=times,
        keep=np.array([keep], np.float64),
        max_steps=max_steps,
        paths=rows,
        point=np.zeros(len(variables)),
        slopes=np.zeros((7, len(drift))),
    )
    bind_kernel("crossreg.methods.ode.dormand_prince", w)()
    return result


def basins(attractors: Sequence[Linearisation], states: np.ndarray) -> np.ndarray:
    """Which stable fixed point each state [run, species] flows to, or NO_BASIN, or TOO_STIFF.

    A state has none if it is on a cycle, or has not arrived after 60 of the slowest relaxation
    times: it is then on its way to a cycle, or on a face that holds no attractor.
    """
    targets = np.array([point.state for point in attractors])
    relaxation = max(-1 / point.eigenvalues[0].real for point in attractors)
    # A point that is all but marginal would take for ever.
    fastest = max(np.abs(point.eigenvalues).max() for point in attractors)
    stretch = min(3 * relaxation, 1e4 / fastest)
    result, pending = np.full(len(states), NO_BASIN), np.arange(len(states))
    for earlier in range(20):
        # Looking for cycles takes samples, which pays only where a stretch has many steps anyway.
        samples = _SAMPLES if earlier and stretch * fastest > _SAMPLES / 10 else 2
        times, on_a_cycle = np.linspace(0, stretch, samples), np.zeros(len(states), bool)
        at_a_time, states = 2**20 // samples, states.astype(np.float64)
        for part in (slice(i, i + at_a_time) for i in range(0, len(states), at_a_time)):
            paths = sample_flow(attractors[0].network, states[part], times)
            states[part], on_a_cycle[part] = paths[:, -1], _repeats(paths)
        near = np.all(np.abs(states[:, None] - targets) <= _ARRIVED * (targets + 1), axis=2)
        arrived, failed = near.any(axis=1), np.isnan(states[:, 0])
        result[pending[arrived]] = near.argmax(axis=1)[arrived]
        result[pending[failed]] = TOO_STIFF
        goes_on = ~arrived & ~failed & ~on_a_cycle
        pending, states = pending[goes_on], states[goes_on]
        if not len(pending):
            break
    return result


def _repeats(paths: np.ndarray) -> np.ndarray:
    """Whether a wide swing has the same ends in both halves of a path [run, time, species].

    On the way to a fixed point, it would have shrunk by far more in that time.
    """
    with np.errstate(all="ignore"):
        halves = np.array_split(np.log(paths), 2, axis=1)
        first, second = (np.array([half.min(axis=1), half.max(axis=1)]) for half in halves)
        width = second[1] - second[0]
        return np.asarray(np.all((np.abs(second - first) < 2e-3 * width) & (width > 0.1), (0, 2)))
