"""A solution that is followed over many decades of time, a stretch at a time."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from crossreg.methods.ode.equations import RateEquations

_TOLERANCE = 1e-8
# In units of the smallest amount. With the first, a species comes back from a deep trough.
_ABSOLUTE_TOLERANCE, _CAREFUL_TOLERANCE = 1e-20, 1e-11
_COST_OF_A_LIMIT, _COST_OF_A_STIFF_STEP = 30, 25  # in evaluations of the rates
# The methods, in the order in which they are tried.
_QUICK, _STIFF, _CAREFUL = range(3)
_REVIEW = 1500  # evaluations between looks at whether LSODA has missed that the equations are stiff


class LongRun:
    """LSODA as long as it does well, then SciPy's slower BDF, and last that with wide margins."""

    def __init__(self, equations: RateEquations, start: np.ndarray, evaluations: int) -> None:
        self.equations, self.unit = equations, equations.network.smallest_amount
        self.state = start
        self.left = evaluations  # of the rates
        self.method = _QUICK
        # What was left, and the solver's time, when it last showed that it knows of stiffness.
        self.reviewed, self.reviewed_at = evaluations, 0.0
        self._start_solver()

    def advance(self, duration: float, samples: int) -> np.ndarray | None:
        """The states at evenly spaced times from now on; None if they cannot be found."""
        while True:
            path = self._sample(duration, samples)
            if path is not None and (self.method == _CAREFUL or path.min() >= -1e-12 * self.unit):
                self.state = path[-1]
                return path if path.min() >= 0 else self._without_overshoot(path)
            if self.method == _CAREFUL or (path is None and self.exploding.any()):
                return None
            self.method = self.method + 1 if path is None else _CAREFUL
            self._start_solver()

    @property
    def exploding(self) -> np.ndarray:
        """Which species had grown vastly, and went on so, where the solver failed."""
        reached = np.asarray(self.solver.y)
        is_vast = reached > 1e9 * np.maximum(self.state, self.unit)
        # An overshoot of 0 that has run away can drive any species.
        is_sound = np.isfinite(reached).all() and reached.min() > -1e-9 * self.unit
        return is_vast & is_sound & (self.equations(0, reached) > 0)

    def _without_overshoot(self, path: np.ndarray) -> np.ndarray:
        """A species is truly negative only if it goes on falling when there is none of it."""
        is_true = self.equations(0, path[-1].clip(min=0)) < 0
        if np.any(~is_true & (self.state < -1e-9 * self.unit)):
            self.state = np.where(is_true, self.state, self.state.clip(min=0))
            self._start_solver()
        return np.where(is_true, path, path.clip(min=0))

    def _sample(self, duration: float, samples: int) -> np.ndarray | None:
        times = np.linspace(self.solver.t, self.solver.t + duration, samples)[1:]
        give_up_at = 0 if self.method == _CAREFUL else self.left // 3
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # a failure shows in the solver's status
            follow = self._follow_quickly if self.method == _QUICK else self._follow_stiffly
            path = np.array([self.state, *follow(times, give_up_at)])
        return path if len(path) == samples and np.isfinite(path).all() else None

    def _follow_quickly(self, times: np.ndarray, give_up_at: int) -> Iterator[np.ndarray]:
        for time in times:
            state = self.solver.integrate(time).copy()
            if not self.solver.successful() or self.left <= give_up_at or self._is_stuck():
                return
            yield state

    def _follow_stiffly(self, times: np.ndarray, give_up_at: int) -> Iterator[np.ndarray]:
        solver = self.solver
        solver.t_bound, solver.status = times[-1], "running"
        while len(times) and self.left > give_up_at:
            try:
                failure = solver.step()
            except ValueError:  # a matrix that is not finite
                return
            if failure:
                return
            self.left -= _COST_OF_A_STIFF_STEP
            if due := int(np.searchsorted(times, solver.t, side="right")):
                yield from solver.dense_output()(times[:due]).T
                times = times[due:]

    def _is_stuck(self) -> bool:
        """LSODA has asked for no Jacobian for long, although its steps are held back."""
        if (spent := self.reviewed - self.left) < _REVIEW:
            return False
        step = 2 * (self.solver.t - self.reviewed_at) / spent
        self.reviewed, self.reviewed_at = self.left, self.solver.t
        return self.equations.is_stiff_for(step, 0, self.solver.y)

    def _start_solver(self) -> None:
        from scipy.integrate import BDF, ode

        # A solver's own first step is far too long at a stiff equilibrium.
        fastest = np.abs(self.equations.jacobian(0, self.state)).sum(axis=1).max()
        speed = np.max(np.abs(self.equations(0, self.state)) / (np.abs(self.state) + self.unit))
        absolute = _CAREFUL_TOLERANCE if self.method == _CAREFUL else _ABSOLUTE_TOLERANCE
        options: dict[str, Any] = {
            "rtol": _TOLERANCE,
            "atol": absolute * self.unit + self._noise(),
            "first_step": 1e-9 / np.nanmax([fastest, min(speed, 1e100), 1e-100]),
        }
        if self.method == _QUICK:
            self.solver = ode(self._drift, self._jacobian)
            self.solver.set_integrator("lsoda", nsteps=5000, **options)
            self.solver.set_initial_value(self.state, 0)
        else:
            self.solver = BDF(self._drift, 0, self.state, np.inf, jac=self._jacobian, **options)
        self.reviewed, self.reviewed_at = self.left, 0.0

    def _noise(self) -> np.ndarray:
        """The amounts that the rounding of a rate such as 1 + tanh(x) makes out of nothing."""
        network = self.equations.network
        traces = np.full(len(self.state), 1e-30 * self.unit)
        errors = np.abs(network.stoichiometry) @ network.derivatives.rates_with_errors(traces)[1]
        losses = -np.diag(self.equations.jacobian(0, traces))
        return np.divide(errors, losses, out=np.zeros_like(errors), where=losses > 0)

    def _drift(self, t: float, amounts: np.ndarray) -> np.ndarray:
        # An overshoot of 0 must not grow into a negative population.
        amounts = self.equations.lifted(amounts) if self.method == _CAREFUL else amounts
        limits = self.equations.limits_taken
        drift = self.equations(t, amounts)
        self.left -= 1 + _COST_OF_A_LIMIT * (self.equations.limits_taken - limits)
        return drift

    def _jacobian(self, t: float, amounts: np.ndarray) -> np.ndarray:
        self.reviewed, self.reviewed_at = self.left, t
        return self.equations.jacobian(t, self.equations.lifted(amounts))
