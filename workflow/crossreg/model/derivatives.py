"""A network's rates, its drift and the drift's derivatives, evaluated on arrays of states."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossreg.errors import require_known
from crossreg.model.calculus import differentiate, weighted_sum
from crossreg.model.expression import TIME, Evaluator, Expr
from crossreg.model.limits import kink_detector, take_limits
from crossreg.model.reactions import ReactionSystem
from crossreg.model.rounding import ROUNDING, with_errors

# Parameter values that vary along the leading axes of an array of states.
Overrides = Mapping[str, ArrayLike] | None
_RATES = -1  # in place of an order


class Derivatives:
    def __init__(self, network: ReactionSystem) -> None:
        self.network = network
        self._evaluators: dict[tuple[Any, ...], Evaluator] = {}
        self._kinks: dict[tuple[str, ...], Evaluator | None] = {}

    def rates(self, states: ArrayLike, overrides: Overrides, t: float = 0.0) -> np.ndarray:
        return self._evaluator(_RATES, overrides)(self._inputs(states, overrides, t))

    def limits_of_rates(self, states: ArrayLike, overrides: Overrides = None) -> np.ndarray:
        evaluator, inputs = self._evaluator(_RATES, overrides), self._inputs(states, overrides)
        return self._completed(evaluator.roots, inputs, evaluator(inputs))

    def rates_with_errors(
        self, states: ArrayLike, overrides: Overrides = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Their limits, and bounds on their rounding."""
        roots, inputs = self._evaluator(_RATES, overrides).roots, self._inputs(states, overrides)
        rates, errors = with_errors(roots, inputs)
        return _bounded(self._completed(roots, inputs, rates), errors)

    def propensities(self, states: ArrayLike, overrides: Overrides) -> np.ndarray:
        """The rates, with NaN for one that does not say how often a reaction fires."""
        rates = self.limits_of_rates(states, overrides)
        if (rates < 0).any():
            errors = self.rates_with_errors(states, overrides)[1]
            rates = np.where(rates < -errors, np.nan, rates.clip(min=0))
        return np.where([reaction.is_net for reaction in self.network.reactions], np.nan, rates)

    def of_order(
        self, order: int, states: ArrayLike, overrides: Overrides, t: float = 0.0
    ) -> np.ndarray:
        """[..., i, j, k] = ∂²f_i/∂n_j∂n_k for the order 2, and so on."""
        evaluator, inputs = self._evaluator(order, overrides), self._inputs(states, overrides, t)
        return self._finish(order, overrides, inputs, evaluator(inputs))

    def jacobian_with_errors(
        self, states: ArrayLike, overrides: Overrides
    ) -> tuple[np.ndarray, np.ndarray]:
        inputs = self._inputs(states, overrides)
        values, errors = with_errors(self._evaluator(1, overrides).roots, inputs)
        values = self._finish(1, overrides, inputs, values)
        return _bounded(values, errors.reshape(values.shape))

    def has_kinks(self, overrides: Overrides) -> bool:
        return self._kink_detector(overrides) is not None

    def _finish(
        self, order: int, overrides: Overrides, inputs: dict[str, Any], values: np.ndarray
    ) -> np.ndarray:
        kinks = self._kink_detector(overrides) if order else None
        on_kink = (kinks(inputs) == 0).any(axis=-1) if kinks else np.False_
        roots = self._evaluator(order, overrides).roots
        values = self._completed(roots, inputs, values)
        if on_kink.any():
            values = self._completed(roots, inputs, values, on_kink)
            # Where the drift is not continuous, its slopes say nothing.
            roots = self._evaluator(0, overrides).roots
            drift, errors = with_errors(roots, inputs)
            limits = self._completed(roots, inputs, drift.copy(), on_kink)
            values[on_kink & ~(np.abs(limits - drift) <= errors).all(axis=-1)] = np.nan
        return values.reshape(*values.shape[:-1], *[len(self.network.species)] * (order + 1))

    def _completed(
        self, roots: list[Expr], inputs: dict[str, Any], values: np.ndarray, on_kink: Any = None
    ) -> np.ndarray:
        """With limits in place of what is not finite, or else of all that is `on_kink`."""
        is_kink, network = on_kink is not None, self.network
        wanted = (
            np.broadcast_to(on_kink[..., None], values.shape) if is_kink else ~np.isfinite(values)
        )
        if wanted.any():
            unit = network.smallest_amount
            values[wanted] = take_limits(roots, inputs, wanted, network.initial, unit, is_kink)
        return values

    def _inputs(self, states: ArrayLike, overrides: Overrides, t: float = 0.0) -> dict[str, Any]:
        array, species = np.asarray(states), self.network.species
        if array.shape[-1:] != (len(species),) or (hasattr(states, "items") and array.ndim == 1):
            array = self.network.state_from(states, "a state")
        require_known(overrides or (), self.network.parameters, "parameter")
        counts = zip(species, np.moveaxis(array, -1, 0), strict=True)
        return {**self.network.parameters, **(overrides or {}), **dict(counts), TIME: t}

    def _evaluator(self, order: int, overrides: Overrides) -> Evaluator:
        network, varying = self.network, tuple(overrides or ())
        if (key := (order, *varying)) not in self._evaluators:
            roots = network.rate_expressions(varying)
            # The slope of a guard would be 0, whatever the slope of its rate.
            if order <= 0:
                roots = network.guard(roots, varying)
            if order >= 0:
                roots = [weighted_sum(row, roots) for row in network.stoichiometry]
            for _ in range(order):
                slopes = [differentiate(roots, species) for species in network.species]
                roots = [slope for group in zip(*slopes, strict=True) for slope in group]
            self._evaluators[key] = Evaluator(roots)
        return self._evaluators[key]

    def _kink_detector(self, overrides: Overrides) -> Evaluator | None:
        if (varying := tuple(overrides or ())) not in self._kinks:
            rates = self.network.rate_expressions(varying)
            self._kinks[varying] = kink_detector(rates, self.network.initial)
        return self._kinks[varying]


def _bounded(values: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A limit was taken in long decimals, and is good to its last places."""
    return values, np.fmax(np.where(np.isfinite(errors), errors, 0), ROUNDING * np.abs(values))
