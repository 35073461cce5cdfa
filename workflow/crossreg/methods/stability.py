"""Whether a fixed point is stable, by a test that rounding cannot decide.

Where the leading eigenvalue is near the imaginary axis, it is computed again with the point and the
Jacobian moved by more than rounding can move them. Only a sign that survives this counts.
"""

from typing import NamedTuple

import numpy as np

from crossreg.methods.conservation import independent_species
from crossreg.methods.linear_algebra import solve_or_nan, spectrum_of
from crossreg.model.network import Network, Overrides
from crossreg.model.rounding import ROUNDING

STABLE, UNSTABLE, MARGINAL, UNKNOWN = "stable", "unstable", "marginal", "unknown"
# Relative to the terms of the Jacobian. A double root or eigenvalue is good only to about 1e-7.
_NEAR_THE_AXIS = 2e-6
_TRIALS = 4  # each in both directions


class Spectrum(NamedTuple):
    eigenvalues: np.ndarray  # leading first, without the conserved directions
    stability: np.ndarray
    jacobian: np.ndarray  # between all species


def spectrum_at(network: Network, states: np.ndarray, overrides: Overrides) -> Spectrum:
    whole, errors = network.derivatives.jacobian_with_errors(states, overrides)
    jacobian, errors = _reduced(network, whole, errors)
    eigenvalues = spectrum_of(jacobian)
    growth = _growth(eigenvalues)
    stability = np.array(sign_of_growth(eigenvalues))
    is_near = np.abs(growth) <= _NEAR_THE_AXIS / ROUNDING * errors.max(axis=(-2, -1), initial=0)
    # Beside a kink, a slope can change by any amount.
    doubtful = (is_near | network.derivatives.has_kinks(overrides)) & np.isfinite(growth)
    if doubtful.any():
        chosen = {
            key: np.broadcast_to(values, doubtful.shape)[doubtful]
            for key, values in (overrides or {}).items()
        }
        signs = np.sign(_shaken_growth(network, states[doubtful], chosen, jacobian[doubtful]))
        holds = np.all(signs == np.sign(growth[doubtful]), axis=0)
        # The eigenvalue solver has an error of its own, unless the value is a diagonal entry.
        is_read_off = (np.diagonal(jacobian, axis1=-2, axis2=-1) == growth[..., None]).any(axis=-1)
        is_large = np.abs(growth) > ROUNDING * np.abs(eigenvalues).max(axis=-1, initial=0)
        holds &= (is_read_off | is_large)[doubtful]
        otherwise = np.where(is_near[doubtful], MARGINAL, UNKNOWN)
        stability[doubtful] = np.where(holds, stability[doubtful], otherwise)
    return Spectrum(eigenvalues, stability, whole)


def sign_of_growth(eigenvalues: np.ndarray) -> np.ndarray:
    """The verdict that these values give if they are exact."""
    growth = _growth(eigenvalues)
    return np.select([growth < 0, growth > 0, growth == 0], [STABLE, UNSTABLE, MARGINAL], UNKNOWN)


def _growth(eigenvalues: np.ndarray) -> np.ndarray:
    finite = np.isfinite(eigenvalues).all(axis=-1)
    return np.where(finite, eigenvalues.real.max(axis=-1, initial=-np.inf), np.nan)


def _reduced(
    network: Network, jacobian: np.ndarray, errors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """In the independent species, which unlike a rotated basis mix no amounts of unlike size."""
    independent, link = independent_species(network.stoichiometry)
    if len(independent) == len(link):
        return jacobian, errors
    return jacobian[..., independent, :] @ link, errors[..., independent, :] @ np.abs(link)


def _shaken_growth(
    network: Network, states: np.ndarray, overrides: Overrides, jacobian: np.ndarray
) -> np.ndarray:
    """The leading real part [trial, point]."""
    independent, link = independent_species(network.stoichiometry)
    random = np.random.default_rng(0)

    def signs(*shape: int) -> np.ndarray:
        drawn = random.choice([-1.0, 1.0], (_TRIALS, 1, *shape))
        drawn[0] = 1
        return np.concatenate([drawn, -drawn])

    errors = network.derivatives.rates_with_errors(states, overrides)[1]
    # How far the true root may be: what is left of the drift, and the rounding of each rate.
    rate_errors = signs(len(network.reactions)) * errors
    left = rate_errors @ network.stoichiometry.T + 8 * signs(1) * network.drift(states, overrides)
    shift = np.nan_to_num(solve_or_nan(jacobian, left[..., independent, None])[..., 0] @ link.T)
    shift = np.clip(shift, -1e-3 * states, 1e-3 * states) + ROUNDING * signs(len(link)) * states
    moved = network.derivatives.jacobian_with_errors(states + shift, overrides)
    shaken, errors = _reduced(network, *moved)
    return _growth(spectrum_of(shaken + signs(len(independent), len(independent)) * errors))
