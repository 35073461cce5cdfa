"""Newton's method from a state that is already near a fixed point, on any face."""

from typing import Any

import numpy as np

from crossreg.methods.conservation import conservation_laws, reachable_directions, slow_combinations
from crossreg.methods.linear_algebra import solve_or_nan
from crossreg.model.calculus import differentiate
from crossreg.model.expression import Evaluator
from crossreg.model.limits import take_limits
from crossreg.model.network import Network
from crossreg.model.rounding import ROUNDING

_ITERATIONS = 50
# A species that Newton's method has shrunk by this factor is absent, unless something makes it.
_VANISHED = 1e-9


def without_rounding_traces(network: Network, root: np.ndarray) -> np.ndarray:
    """The fixed point, with 0 for an amount that the rounding of the rates can account for.

    That happens where large terms cancel, as in a rate k (S0 - S - P) at P = S0.
    """
    if not np.any(traces := (root > 0) & (root < _VANISHED * root.max())):
        return root
    basis = reachable_directions(changes := network.stoichiometry)
    shifts = basis @ solve_or_nan(basis.T @ network.jacobian(root) @ basis, basis.T @ changes)
    blur = np.abs(shifts) @ network.derivatives.rates_with_errors(root)[1]
    # A far smaller blur is the rounding of this very estimate.
    return np.where(traces & (root <= blur) & (blur > 1e-6 * ROUNDING * root.max()), 0, root)


class Polisher:
    def __init__(self, network: Network) -> None:
        self.network, self.laws = network, conservation_laws(network.stoichiometry)
        self.totals = self.laws @ network.initial_state
        rates = network.rate_expressions()
        self._slopes = Evaluator([w for key in network.species for w in differentiate(rates, key)])

    def __call__(self, start: np.ndarray, reach: np.ndarray | float = np.inf) -> np.ndarray | None:
        """The fixed point that `start` leads to without moving further than `reach`, if any."""
        start = np.where(start > self.network.trace, start, 0)
        with np.errstate(all="ignore"):
            root = self._newton(start, reach, flat=1e-14)
            # On a line of fixed points, rounding can make the direction along it look like a slope.
            return self._newton(start, reach, flat=1e-8) if root is None else root

    def _newton(self, start: np.ndarray, reach: Any, flat: float) -> np.ndarray | None:
        """It takes no step in a direction whose singular value is below `flat` of the largest."""
        network, state, changes = self.network, start, self.network.stoichiometry
        rows = slow_combinations(changes, network.derivatives.rates_with_errors(start)[1])
        least = _VANISHED * np.minimum(start, reach)
        for _ in range(_ITERATIONS):
            rates, errors = network.derivatives.rates_with_errors(state)
            slopes = self._slopes_at(state)
            losses = np.abs(np.einsum("ij,ji->i", changes, slopes))
            errors += np.abs(changes.T) @ ((state == 0) * losses * network.trace)
            left = np.append(rows @ rates, self.laws @ state - self.totals)
            of_totals = ROUNDING * np.abs(self.laws) @ (state + network.initial_state)
            is_root = np.all(np.abs(left) <= np.append(np.abs(rows) @ errors, of_totals))

            # Steps are relative, so that amounts of any size mix.
            made = np.where(losses > 0, changes @ rates / losses, changes @ rates).clip(min=0)
            units = np.where(state > 0, state, made * (made > network.trace))
            system = np.vstack([rows @ slopes, self.laws]) * units
            if not (np.isfinite(system).all() and np.isfinite(left).all()):
                return state if is_root else None
            sizes = np.abs(system).max(axis=1)
            used = sizes > 1e-250
            scaled = system[used] / sizes[used, None], -left[used] / sizes[used]
            step = units * np.linalg.lstsq(*scaled, rcond=flat)[0]
            if is_root:
                # The test is generous, so one more step gains digits unless the root is multiple.
                return state + step * (state > 0) if np.all(np.abs(step) <= 1e-9 * units) else state

            least[state == 0] = 0
            moved = state + step
            moved[moved <= np.maximum(least, _VANISHED * state) + network.trace] = 0
            if np.array_equal(moved, state) or not np.all(
                (np.abs(moved - start) <= reach) & (moved < 1e100)
            ):
                return None
            state = moved
        return None

    def _slopes_at(self, state: np.ndarray) -> np.ndarray:
        """[reaction, species]; 0 for one that has no value at an absent species."""
        network = self.network
        values = {**network.parameters, **dict(zip(network.species, state, strict=True))}
        slopes = self._slopes(values)
        if (missing := ~np.isfinite(slopes)).any():
            unit = network.smallest_amount
            slopes[missing] = take_limits(
                self._slopes.roots, values, missing, network.initial, unit
            )
        slopes = slopes.reshape(len(state), -1).T
        return np.where(np.isnan(slopes) & (state == 0), 0, slopes)
