"""The linear noise approximation around fixed points, in counts and time t."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from crossreg.methods.conservation import reachable_directions
from crossreg.model.network import Network, Overrides


@dataclass(frozen=True, eq=False)
class Linearisation:
    """A network around a fixed point, or around an array of them.

    `jacobian`, `diffusion`, `hessian` and `xi` act on the directions in which the state can move.
    Those are the species themselves unless a total is conserved.
    """

    network: Network
    state: np.ndarray
    overrides: Overrides = None

    @cached_property
    def basis(self) -> np.ndarray:
        return reachable_directions(self.network.stoichiometry)

    @cached_property
    def jacobian(self) -> np.ndarray:
        return self.basis.T @ self.network.jacobian(self.state, self.overrides) @ self.basis

    @cached_property
    def diffusion(self) -> np.ndarray:
        return self.basis.T @ self.network.diffusion(self.state, self.overrides) @ self.basis

    @cached_property
    def hessian(self) -> np.ndarray:
        full, basis = self.network.hessian(self.state, self.overrides), self.basis
        return np.einsum("kl,im,jn,...kij->...lmn", basis, basis, basis, full, optimize=True)

    @cached_property
    def eigenvalues(self) -> np.ndarray:
        return spectrum_of(self.jacobian)

    @property
    def stable(self) -> np.ndarray:
        return decays(self.eigenvalues)

    @property
    def frequency(self) -> float:
        """The geometric mean of |λ| at one fixed point: of a focus, its natural frequency."""
        return float(np.exp(np.log(np.abs(self.eigenvalues)).mean()))

    @property
    def marginal(self) -> np.ndarray:
        """Whether rounding could decide the stability."""
        growth = self.eigenvalues.real.max(axis=-1, initial=-np.inf)
        return np.abs(growth) <= 1e-9 * np.abs(self.eigenvalues).max(axis=-1, initial=0)

    @property
    def unstable_directions(self) -> np.ndarray:
        return (self.eigenvalues.real > 0).sum(axis=-1)

    @cached_property
    def xi(self) -> np.ndarray:
        """Ξ with JΞ + ΞJᵀ + D = 0; NaN where two eigenvalues sum to 0."""
        size = self.basis.shape[1]
        source = -self.diffusion.reshape(*self.diffusion.shape[:-2], size * size, 1)
        xi = solve_or_nan(kronecker_sum(self.jacobian), source).reshape(self.diffusion.shape)
        return (xi + xi.mT) / 2

    @property
    def covariance(self) -> np.ndarray:
        """Ξ between species. It is a covariance only at a stable point."""
        return self.basis @ self.xi @ self.basis.T + 0.0

    def correlation(self, lags: ArrayLike) -> np.ndarray:
        """C[lag, i, j] = ⟨δn_i(t + lag) δn_j(t)⟩ at one fixed point."""
        from scipy.linalg import expm

        lag = np.asarray(lags, dtype=np.float64)[..., None, None]
        forward = self.basis @ expm(self.jacobian * np.abs(lag)) @ self.xi @ self.basis.T
        return np.where(lag >= 0, forward, forward.mT)

    def spectrum(self, omega: ArrayLike) -> np.ndarray:
        """P[ω, i, j] = Φ⁻¹ D Φ⁻† with Φ = iω − J, at one fixed point; ∫ P dω / 2π is Ξ."""
        identity = np.eye(self.basis.shape[1])
        phi = 1j * np.asarray(omega)[..., None, None] * identity - self.jacobian
        response = self.basis @ np.linalg.inv(phi)
        return response @ self.diffusion @ response.conj().mT

    def power(self, species: str, omega: ArrayLike) -> np.ndarray:
        """The spectrum of one species."""
        i = self.network.species_index(species)
        return self.spectrum(omega)[..., i, i].real


def leading_first(eigenvalues: np.ndarray) -> np.ndarray:
    """Sorted by falling real part; of a conjugate pair, the upper one comes first."""
    values = np.asarray(eigenvalues, dtype=np.complex128)
    # Single precision, so that rounding does not decide the order within a pair.
    order = np.lexsort(np.stack([-values.imag, -values.real.astype(np.float32)]), axis=-1)
    return np.take_along_axis(values, order, axis=-1)


def decays(eigenvalues: np.ndarray) -> np.ndarray:
    return np.all(eigenvalues.real < 0, axis=-1)


def spectrum_of(matrices: np.ndarray) -> np.ndarray:
    """Eigenvalues, leading first; NaN for a matrix that is not finite."""
    finite = np.isfinite(matrices).all(axis=(-2, -1))
    values = np.linalg.eigvals(np.where(finite[..., None, None], matrices, 0))
    return leading_first(np.where(finite[..., None], values, np.nan))


def kronecker_sum(matrices: np.ndarray) -> np.ndarray:
    """I ⊗ J + J ⊗ I."""
    size = matrices.shape[-1]
    identity = np.eye(size)
    blocks = np.einsum("km,...ij->...kimj", identity, matrices)
    blocks = blocks + np.einsum("...km,ij->...kimj", matrices, identity)
    return blocks.reshape(*matrices.shape[:-2], size * size, size * size)


def solve_or_nan(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve a stack of systems, in which a singular one must not stop the others."""
    with np.errstate(all="ignore"):
        regular = np.isfinite(np.linalg.slogdet(matrices).logabsdet)[..., None, None]
    solution = np.linalg.solve(np.where(regular, matrices, np.eye(matrices.shape[-1])), right)
    return np.where(regular, solution, np.nan)
