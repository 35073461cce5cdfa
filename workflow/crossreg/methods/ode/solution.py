"""One solution of the rate equations, with their doses, pulses and events."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossreg.arguments import rising_times
from crossreg.errors import InputError, SimulationError
from crossreg.methods.ode.equations import RateEquations
from crossreg.methods.ode.events import EventMaker
from crossreg.methods.ode.stretches import Stretch, stretches
from crossreg.model.network import Network, require_network

# A solution is given up if this many steps take it less than this share of its way.
_PATIENCE, _LEAST_PROGRESS = 100_000, 1e-3
_REVIEW = 5000  # steps between looks at whether the solver is stuck


def solve_ode(network: Network, times: ArrayLike, start: ArrayLike | None = None) -> np.ndarray:
    """Solve the rate equations, which give the mean field: the course of a model without noise.

    Parameters
    ----------
    network : the model.
    times : rising times from 0 on, in the unit of the model's rates.
    start : the counts at t = 0, in the species' order or by name; by default the model's.

    Returns
    -------
    Counts [time, species].

    Raises
    ------
    InputError
        If an argument cannot be used.
    SimulationError
        If the solution blows up, or cannot be followed.

    Examples
    --------
    >>> crossreg.solve_ode(crossreg.cross_regulation(psi_r=1, psi_e=5.5), [0, 500]).round()
    array([[1000., 2000.],
           [ 821., 1623.]])
    """
    require_network(network)
    if not len(times := rising_times(times, "times")):
        raise InputError("times must have at least one time")
    state = network.initial_state if start is None else network.state_from(start, "start")
    values = np.append(state, [network.parameters[key] for key in network.variables[len(state) :]])
    solver = Solver(network)
    solver.units[:] = min([1, *state[state > 0]])
    path = solver.follow(times, 0.0, values)
    if solver.failure:
        raise SimulationError(solver.failure)
    # A species that stays far below the unit was solved to no precision of its own.
    for _ in range(3):
        peaks = np.maximum(solver.peaks, 1e-24 * solver.peaks.max())
        faint = (solver.peaks > 0) & (peaks < 1e-5 * solver.units)
        if not faint.any():
            break
        solver.units[faint], solver.max_steps = peaks[faint], 10 * solver.steps + 1000
        finer = solver.follow(times, 0.0, values)
        if solver.failure:  # then it is mere rounding
            break
        path = finer
    return path[:, : len(state)]


class _GaveUp(Exception):
    pass


class Solver:
    """LSODA, restarted at every jump. `values` are those of the network's variables."""

    def __init__(
        self, network: Network, tolerance: float = 1e-11, max_steps: float = np.inf
    ) -> None:
        self.network, self.equations = network, RateEquations(network)
        self.tolerance, self.max_steps = tolerance, max_steps
        self.size = len(network.species)
        # Errors of a tenth of the tolerance times these are allowed.
        self.units = np.ones(self.size)

    def follow(
        self, times: np.ndarray, start: float, values: np.ndarray, triggered: Any = None
    ) -> np.ndarray:
        """The values [time, variable]; NaN from where `failure` says that it could not go on."""
        self.times, self.path = times, np.full((len(times), len(values)), np.nan)
        self.time, self.values, self.peaks = start, values, np.abs(values[: self.size])
        self.samples, self.steps, self.milestone, self.reviewed_at = 0, 0, start, start
        self.failure, self.blew_up = "", False
        self.events = EventMaker(self.network, triggered)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "lsoda")
                self._make_events()
                while self.time < times[-1]:
                    self._until_parameters_change()
        except _GaveUp:
            pass
        return self.path

    def _until_parameters_change(self) -> None:
        """Those that events set can move a pulse, so time is then cut anew."""
        network, settings = self.network, self.values[self.size :]
        self.equations.settings[:] = settings
        held = np.append(np.maximum(self.values[: self.size], network.smallest_amount), settings)
        named = {**network.parameters, **dict(zip(network.variables, held, strict=True))}
        formulas = [*network.rates_in_run, *(event.trigger for event in network.events)]
        for stretch in stretches(formulas, named, self.time, self.times[-1]):
            while self.time < stretch.end:
                self._until_a_condition_changes(stretch)
                self._make_events()
                if not np.array_equal(settings, self.values[self.size :], equal_nan=True):
                    return

    def _until_a_condition_changes(self, stretch: Stretch) -> None:
        from scipy.integrate import BDF, LSODA

        size, settings = self.size, self.values[self.size :]
        if stretch.end - self.time <= 64 * np.spacing(stretch.end) + 1e-23 * self.times[-1]:
            self._reach(stretch.end, self.values, lambda t: self.values[:size, None])
            return
        options = {"rtol": self.tolerance, "atol": self.tolerance / 10 * self.units}
        if stretch.max_step < stretch.end - stretch.start:
            options["max_step"] = stretch.max_step
        # LSODA's own first step is far too long at a stiff equilibrium.
        amounts, jacobian = self.values[:size], self.equations.jacobian
        fastest = np.abs(jacobian(self.time, amounts)).sum(axis=1).max()
        if fastest * (stretch.end - self.time) > 1e6:
            options["first_step"] = 1e-3 / fastest
        solver = LSODA(self.equations, self.time, amounts, stretch.end, jac=jacobian, **options)
        conditions, jacobians = self.events.conditions(self.time, self.values), 0

        def has_changed(time: float, amounts: np.ndarray) -> bool:
            return self.events.conditions(time, np.append(amounts, settings)) != conditions

        while solver.status == "running":
            if self.steps % _REVIEW == _REVIEW - 1 and solver.step_size:
                is_stuck = solver.njev == jacobians and isinstance(solver, LSODA)
                if is_stuck and self.equations.is_stiff_for(solver.step_size, solver.t, solver.y):
                    options.pop("first_step", None)
                    solver = BDF(
                        self.equations, solver.t, solver.y, stretch.end, jac=jacobian, **options
                    )
                jacobians = solver.njev
            solver.step()
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                self._give_up()
            if conditions and has_changed(solver.t, solver.y):
                curve, before, after = solver.dense_output(), self.time, solver.t
                while before < (middle := (before + after) / 2) < after:
                    before, after = (
                        (before, middle) if has_changed(middle, curve(middle)) else (middle, after)
                    )
                self._reach(after, np.append(curve(after), settings), curve)
                return
            is_sampled = self.samples < len(self.times) and self.times[self.samples] < solver.t
            curve = solver.dense_output() if is_sampled else None
            self._reach(solver.t, np.append(solver.y, settings), curve)

    def _reach(self, time: float, values: np.ndarray, curve: Any) -> None:
        """Take the samples before `time`. One at that very time waits for the events there."""
        if curve and (due := int(np.searchsorted(self.times, time))) > self.samples:
            self.path[self.samples : due] = values
            self.path[self.samples : due, : self.size] = curve(self.times[self.samples : due]).T
            self.samples = due
        self.time, self.values, self.steps = time, values, self.steps + 1
        np.maximum(self.peaks, np.abs(values[: self.size]), out=self.peaks)
        if self.steps % _REVIEW == 0:
            is_stalled = time - self.reviewed_at <= _REVIEW * np.spacing(time)
            self.reviewed_at = time
            if is_stalled:
                self._give_up()
        if self.steps % _PATIENCE == 0:
            progress, self.milestone = time - self.milestone, time
            if progress < _LEAST_PROGRESS * self.times[-1]:
                self._give_up()
        if self.steps >= self.max_steps:
            self._give_up()

    def _make_events(self) -> None:
        if self.network.events:
            self.values = self.events.make(self.time, self.values)
        due = int(np.searchsorted(self.times, self.time, side="right"))
        self.path[self.samples : due], self.samples = self.values, due

    def _give_up(self) -> None:
        network, amounts = self.network, self.values[: self.size]
        self.blew_up = bool(np.abs(amounts).max() > 1e9 * max(1, network.initial_state.max()))
        state = network.format_state(amounts)
        cause = (
            f"{network.species[np.abs(amounts).argmax()]} explodes"
            if self.blew_up
            else f"they are undefined, too stiff or switch endlessly at {state}"
        )
        self.failure = f"the rate equations have no solution past t = {self.time:g}: {cause}"
        raise _GaveUp
