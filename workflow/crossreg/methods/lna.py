"""The linear noise approximation around fixed points, in counts and time t."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossreg.arguments import real, reals, whole
from crossreg.io.summaries import brief, by_name, listed, summary
from crossreg.methods.conservation import reachable_directions
from crossreg.methods.linear_algebra import kronecker_sum, solve_or_nan
from crossreg.methods.stability import MARGINAL, STABLE, UNSTABLE, Spectrum, spectrum_at
from crossreg.model.network import Network, Overrides, require_network

# Up to this many species, Lyapunov's equation is solved as one linear system in N² unknowns.
_MOST_FOR_ONE_SYSTEM = 12


@dataclass(frozen=True, eq=False, repr=False)
class Linearisation:
    """A fixed point, where the rate equations rest, with the small fluctuations around it.

    `fixed_points` and `stable_point` return these. The fluctuations are those of the linear noise
    approximation. `jacobian`, `diffusion`, `hessian` and `xi` act on the directions in which the
    state can move, which are the species themselves unless a total is conserved.

    Parameters
    ----------
    network : the model.
    state : the counts at the fixed point, or an array [point, species] of several.
    overrides : parameter values that differ between those points, as arrays by name.

    Attributes
    ----------
    stability : "stable", "unstable", "marginal" or "unknown". `stable` is true for the first.
    eigenvalues : per unit time, the leading one first. A negative real part is the rate at which a
        disturbance dies away, and an imaginary part its angular frequency.
    covariance : of the counts at a stable point, in cells².

    Raises
    ------
    InputError
        If the state does not have a count for each species.

    Examples
    --------
    >>> point = crossreg.stable_point(crossreg.cross_regulation(), "tolerant")
    >>> point.state.round(), point.stability
    (array([1331., 2454.]), 'stable')
    """

    network: Network
    state: np.ndarray
    overrides: Overrides = None

    def __post_init__(self) -> None:
        size = len(require_network(self.network).species)
        if not isinstance(self.state, np.ndarray) or self.state.shape[-1:] != (size,):
            state: Any = self.state
            is_many = isinstance(state, list | tuple) and any(map(np.iterable, state))
            rows = [
                self.network.state_from(row, "a state") for row in (state if is_many else [state])
            ]
            object.__setattr__(self, "state", np.array(rows if is_many else rows[0]))

    def __repr__(self) -> str:
        if self.state.ndim > 1:
            return summary(f"{self.state[..., 0].size:,} fixed points of {self.network.name}", {})
        species = self.network.species
        lines = {
            "state": by_name(zip(species, self.state.tolist(), strict=True)),
            "eigenvalues": listed(map(brief, self.eigenvalues.tolist())),
        }
        if self.stable and np.isfinite(variances := np.diag(self.covariance)).all():
            deviations = np.sqrt(variances.clip(min=0)).tolist()
            lines["standard deviation"] = by_name(zip(species, deviations, strict=True))
        return summary(f"Fixed point ({self.stability}) of {self.network.name}", lines)

    def among(self, chosen: np.ndarray) -> "Linearisation":
        """Some of an array of points, without judging them again."""
        overrides = {key: np.asarray(v)[chosen] for key, v in (self.overrides or {}).items()}
        part = Linearisation(self.network, self.state[chosen], overrides)
        vars(part)["_spectrum"] = Spectrum(*(values[chosen] for values in self._spectrum))
        return part

    @cached_property
    def basis(self) -> np.ndarray:
        return reachable_directions(self.network.stoichiometry)

    @cached_property
    def jacobian(self) -> np.ndarray:
        return self.basis.T @ self._spectrum.jacobian @ self.basis

    @cached_property
    def diffusion(self) -> np.ndarray:
        return self.basis.T @ self.network.diffusion(self.state, self.overrides) @ self.basis

    @cached_property
    def hessian(self) -> np.ndarray:
        full, basis = self.network.hessian(self.state, self.overrides), self.basis
        if basis.shape[0] == basis.shape[1]:
            return np.ascontiguousarray(full)
        return np.einsum("kl,im,jn,...kij->...lmn", basis, basis, basis, full, optimize=True)

    @cached_property
    def _spectrum(self) -> Spectrum:
        return spectrum_at(self.network, np.asarray(self.state, np.float64), self.overrides)

    @property
    def eigenvalues(self) -> np.ndarray:
        return self._spectrum.eigenvalues

    @property
    def stability(self) -> Any:
        """Stable, unstable, marginal (the leading real part is 0 to within rounding) or unknown."""
        verdicts = self._spectrum.stability
        return verdicts if verdicts.ndim else str(verdicts)

    @cached_property
    def stable(self) -> np.ndarray:
        return self._spectrum.stability == STABLE

    @cached_property
    def marginal(self) -> np.ndarray:
        return self._spectrum.stability == MARGINAL

    @property
    def frequency(self) -> float:
        """The geometric mean of |λ| at one fixed point: of a focus, its natural frequency."""
        return float(np.exp(np.log(np.abs(self.eigenvalues)).mean()))

    @property
    def unstable_directions(self) -> np.ndarray:
        return (self.eigenvalues.real > 0).sum(axis=-1)

    @cached_property
    def xi(self) -> np.ndarray:
        """Ξ with JΞ + ΞJᵀ + D = 0; NaN at a marginal point, and where two eigenvalues sum to 0."""
        size = self.basis.shape[1]
        if size > _MOST_FOR_ONE_SYSTEM and self.jacobian.ndim == 2:
            xi = _bartels_stewart(self.jacobian, self.diffusion)
        else:
            source = -self.diffusion.reshape(*self.diffusion.shape[:-2], size * size, 1)
            xi = solve_or_nan(kronecker_sum(self.jacobian), source).reshape(self.diffusion.shape)
        is_decided = np.isin(self._spectrum.stability, [STABLE, UNSTABLE])
        return np.where(is_decided[..., None, None], (xi + xi.mT) / 2, np.nan)

    @property
    def covariance(self) -> np.ndarray:
        """Ξ between species. It is a covariance only at a stable point."""
        return self.basis @ self.xi @ self.basis.T + 0.0

    def correlation(self, lags: ArrayLike) -> np.ndarray:
        """C[lag, i, j] = ⟨δn_i(t + lag) δn_j(t)⟩ at one fixed point."""
        from scipy.linalg import expm

        lag = reals(lags, "lags")[..., None, None]
        forward = self.basis @ expm(self.jacobian * np.abs(lag)) @ self.xi @ self.basis.T
        return np.where(lag >= 0, forward, forward.mT)

    def autocovariance(self, species: str, interval: float, samples: int) -> np.ndarray:
        """One diagonal entry of `correlation`, at the lags 0, interval, 2 × interval, …"""
        from scipy.linalg import expm

        interval, samples = real(interval, "interval"), whole(samples, "samples")
        row, step = self.basis[self.network.species_index(species)], expm(self.jacobian * interval)
        columns = (self.xi @ row)[:, None]
        while columns.shape[1] < samples:
            columns, step = np.hstack([columns, step @ columns]), step @ step
        return row @ columns[:, :samples]

    def spectrum(self, omega: ArrayLike) -> np.ndarray:
        """P[ω, i, j] = Φ⁻¹ D Φ⁻† with Φ = iω − J, at one fixed point; ∫ P dω / 2π is Ξ."""
        identity = np.eye(self.basis.shape[1])
        frequencies = np.asarray(omega) if np.iscomplexobj(omega) else reals(omega, "omega")
        phi = 1j * frequencies[..., None, None] * identity - self.jacobian
        response = self.basis @ np.linalg.inv(phi)
        return response @ self.diffusion @ response.conj().mT

    def power(self, species: str, omega: ArrayLike) -> np.ndarray:
        """The spectrum of one species."""
        i = self.network.species_index(species)
        return self.spectrum(omega)[..., i, i].real


def _bartels_stewart(jacobian: np.ndarray, diffusion: np.ndarray) -> np.ndarray:
    from scipy.linalg import matrix_balance, solve_sylvester

    if not (np.isfinite(jacobian).all() and np.isfinite(diffusion).all()):
        return np.full_like(diffusion, np.nan)
    balanced, (units, _) = matrix_balance(jacobian, permute=False, separate=True)
    units = np.outer(units, units)
    return solve_sylvester(balanced, balanced.T, -diffusion / units) * units
