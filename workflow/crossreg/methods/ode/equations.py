"""The right-hand side of a network's rate equations, compiled, for SciPy's solvers to call."""

import ctypes
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from crossreg.codegen.lowering import compile_expressions
from crossreg.methods.linear_algebra import spectrum_of
from crossreg.model.calculus import differentiate, hoist_constants, weighted_sum
from crossreg.model.expression import TIME, ZERO, Evaluator, Expr, number
from crossreg.model.limits import take_limits
from crossreg.model.network import Network


class RateEquations:
    def __init__(self, network: Network) -> None:
        self.network, self._names, size = network, [TIME, *network.variables], len(network.species)
        start = {**network.parameters, **network.initial, TIME: 0}
        self._point = np.array([start[key] for key in self._names], np.float64)
        self._amounts = self._point[1 : 1 + size]
        # The parameters that events set: change them in place.
        self.settings = self._point[1 + size :]
        self.limits_taken, self._trace = 0, 1e-60 * network.smallest_amount
        rates = network.guard(network.rates_in_run, network.variables)
        self._drift = [_compensated_sum(row, rates) for row in network.stoichiometry]
        # The sum shows at one look whether all are finite.
        self._evaluate = self._compile([*self._drift, weighted_sum([1] * size, self._drift)])

    def __call__(self, t: float, amounts: np.ndarray) -> np.ndarray:
        self._point[0], self._amounts[:] = t, amounts
        results = self._evaluate()
        if math.isfinite(results[-1]) or not np.isfinite(amounts).all():
            return results[:-1].copy()
        # A solver overshoots 0 a little, where roots have no value; and 0/0 may have a limit.
        self._amounts[:] = self.lifted(amounts)
        drift, network = self._evaluate()[:-1].copy(), self.network
        if (missing := ~np.isfinite(drift)).any():
            values = {**network.parameters, **dict(zip(self._names, self._point, strict=True))}
            unit, self.limits_taken = network.smallest_amount, self.limits_taken + 1
            drift[missing] = take_limits(self._drift, values, missing, network.initial, unit)
        return drift

    def lifted(self, amounts: np.ndarray) -> np.ndarray:
        """With a mere trace in place of what has overshot 0, or would underflow in a product."""
        return np.maximum(amounts, self._trace * (amounts != 0))

    def jacobian(self, t: float, amounts: np.ndarray) -> np.ndarray:
        """Differences would lose a slow mode beside a fast one. It only steers the solver."""
        self._point[0], self._amounts[:] = t, amounts
        places, evaluate = self._slopes
        slopes = np.zeros(self.network.stoichiometry.shape)
        slopes.flat[places] = np.nan_to_num(evaluate(), posinf=0, neginf=0)
        return self.network.stoichiometry @ slopes.T

    def is_stiff_for(self, step: float, t: float, amounts: np.ndarray) -> bool:
        """Whether stability holds such steps back. LSODA misses that in a species that is gone."""
        return bool(np.abs(spectrum_of(self.jacobian(t, amounts))).max() * step > 0.2)

    @cached_property
    def _slopes(self) -> tuple[list[int], Callable[[], np.ndarray]]:
        rates = self.network.rates_in_run
        slopes = [slope for key in self.network.species for slope in differentiate(rates, key)]
        places = [i for i, slope in enumerate(slopes) if slope is not ZERO]
        return places, self._compile([slopes[i] for i in places])

    def _compile(self, roots: list[Expr]) -> Callable[[], np.ndarray]:
        roots, hoisted = hoist_constants(roots, self._names)
        constants = Evaluator(hoisted)(self.network.constants(self._names))
        arrays = (self._point, constants, np.zeros(len(roots)))
        signature = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_void_p] * 3)
        function = signature(compile_expressions(roots, self._names))
        addresses = [array.ctypes.data for array in arrays]

        def evaluate() -> np.ndarray:
            function(*addresses)
            return arrays[2]

        return evaluate


def _compensated_sum(weights: np.ndarray, rates: list[Expr]) -> Expr:
    """Knuth's two-sum keeps a slow rate that is added to a fast one and its reverse."""
    terms = [number(weight) * rate for weight, rate in zip(weights, rates, strict=True) if weight]
    if len(terms) < 3:
        return sum(terms, ZERO)
    total, lost = terms[0], ZERO
    for term in terms[1:]:
        before, total = total, total + term
        taken = total - before
        lost += (before - (total - taken)) + (term - taken)
    return total + lost
