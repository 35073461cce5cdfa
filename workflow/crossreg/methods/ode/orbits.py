"""The limit cycle that a solution of the rate equations may approach."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossreg.arguments import real, whole
from crossreg.errors import InputError, SimulationError
from crossreg.io.summaries import summary
from crossreg.methods.ode.flow import sample_flow
from crossreg.methods.ode.solution import solve_ode
from crossreg.model.network import Network, require_network


@dataclass(frozen=True, repr=False)
class LimitCycle:
    """An oscillation that the rate equations repeat for ever, as `limit_cycle` returns it.

    Attributes
    ----------
    period : in the unit of the model's rates.
    times : evenly spaced over one period, from a maximum of the first species.
    states : the counts [time, species] at those times.
    lowest, highest : the extremes of each species.
    species : their names.

    Examples
    --------
    >>> model = crossreg.cross_regulation(psi_r=2.2, psi_e=11)
    >>> cycle = crossreg.limit_cycle(model, {"E": 450, "R": 2700}, settle=3000)
    >>> cycle.highest.round()
    array([3578., 4342.])
    """

    period: float
    times: np.ndarray
    states: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    species: tuple[str, ...] = ()

    def __repr__(self) -> str:
        names = self.species or [f"species {i}" for i in range(len(self.lowest))]
        ranges = zip(names, self.lowest, self.highest, strict=True)
        lines = {key: f"from {low:.6g} to {high:.6g}" for key, low, high in ranges}
        return summary(f"LimitCycle: the period is {self.period:.6g}", lines)


def limit_cycle(
    network: Network, start: ArrayLike | None, settle: float, points: int = 1000
) -> LimitCycle | None:
    """Find the lasting oscillation that a solution of the rate equations approaches, if any.

    Parameters
    ----------
    network : the model, without events.
    start : counts in the species' order or by name; None for the model's initial counts.
    settle : the time that the solution gets to reach the cycle. Periods up to a quarter of it are
        found.
    points : how many states of one period to return.

    Returns
    -------
    A `LimitCycle`, or None if the solution is on none after that time.

    Raises
    ------
    InputError
        If an argument cannot be used.
    SimulationError
        If the solution blows up, or is too stiff to follow.

    Examples
    --------
    >>> model = crossreg.cross_regulation(psi_r=2.2, psi_e=11)
    >>> cycle = crossreg.limit_cycle(model, {"E": 450, "R": 2700}, settle=3000)
    >>> round(cycle.period, 2)
    30.5
    """
    if require_network(network).events:
        raise InputError(f"event '{network.events[0].name}' cannot be part of a limit cycle")
    start = network.initial_state if start is None else network.state_from(start, "start")
    points = whole(points, "points")
    if not 0 < (settle := real(settle, "settle")) < np.inf:
        raise InputError(f"settle must be a positive, finite time, not {settle}")
    state = sample_flow(network, start, np.array([0.0, settle]), max_steps=20_000_000)[-1]
    if np.isnan(state).any():
        raise SimulationError(
            f"the rate equations blow up or are too stiff from {network.format_state(start)}"
        )
    # A solution that has come to rest has only the turning points of rounding noise.
    turnover = np.abs(network.stoichiometry) @ network.rates(state)
    if np.all(np.abs(network.drift(state)) <= 1e-6 * turnover + 1e-9 / settle):
        return None
    in_logs = _has_deep_troughs(network, state, settle / 2)
    counts = np.exp if in_logs else np.asarray
    events = [_turning_point(network, counts, 0, maxima_only=True)]
    events += [_turning_point(network, counts, i) for i in range(len(state))]
    solution = _integrate(network, state, settle / 2, events, in_logs)
    peaks, peak_states = solution.t_events[0], counts(solution.y_events[0])
    if len(peaks) < 2:
        return None
    turning_states = np.vstack([counts(states) for states in solution.y_events if len(states)])
    lowest, highest = turning_states.min(axis=0), turning_states.max(axis=0)
    gaps = np.abs(peak_states[1:] - peak_states[0]).max(axis=1)
    returns = np.flatnonzero(gaps < 1e-6 * (highest - lowest).max())
    if not len(returns):
        return None
    period = float(peaks[returns[0] + 1] - peaks[0])
    times = np.linspace(0, period, points)
    states = counts(solution.sol(peaks[0] + times).T)
    return LimitCycle(period, times, states, lowest, highest, network.species)


def follow_through_troughs(network: Network, times: np.ndarray) -> np.ndarray:
    """`solve_ode` from the initial state, for species that may all but vanish and come back."""
    if not _has_deep_troughs(network, network.initial_state, times[-1]):
        return solve_ode(network, times)
    return np.exp(_integrate(network, network.initial_state, times[-1], in_logs=True).sol(times).T)


def _has_deep_troughs(network: Network, state: np.ndarray, duration: float) -> bool:
    """So deep that the absolute tolerance would decide when a species comes back."""
    path = sample_flow(network, state, np.linspace(0, duration, 2001))
    trough = np.minimum.accumulate(path)
    return bool(np.all(state > 0) and np.any((trough < 1e-8) & (path > 1e-3)))


def _turning_point(network: Network, counts: Any, species: int, maxima_only: bool = False) -> Any:
    event: Any = lambda t, state: network.drift(counts(state), t=t)[species]  # noqa: E731
    if maxima_only:
        # Enough for a cycle with up to four maxima to come round.
        event.direction, event.terminal = -1, 5
    return event


def _integrate(
    network: Network, state: np.ndarray, t_end: float, events: Any = None, in_logs: bool = False
) -> Any:
    from scipy.integrate import solve_ivp

    def slope(t: float, y: np.ndarray) -> np.ndarray:
        if not in_logs:
            return network.drift(y, t=t)
        counts = np.exp(y.clip(-600, 600))
        return network.drift(counts, t=t) / counts

    options = {"method": "LSODA", "rtol": 1e-11, "atol": 1e-12, "dense_output": True}
    try:
        start = np.log(state) if in_logs else state
        solution = solve_ivp(slope, (0, t_end), start, events=events, **options)
    except ValueError:
        if not events:
            raise
        raise SimulationError("the solution's turning points are lost in rounding") from None
    if not solution.success or not np.isfinite(solution.y).all():
        raise SimulationError(f"the rate equations have no solution past t = {solution.t[-1]:g}")
    return solution
