"""The effective stability approximation: eigenvalues corrected for intrinsic noise.

With H_k = ∂J/∂n_k, the memory kernel is K(t) = Σ_kl H_k e^(Jt) H_l C_kl(t), and the corrected
eigenvalues are the roots of det[z − J − K̂(z)], where K̂ is its Laplace transform.
"""

import itertools

import numpy as np

from crossreg.arguments import refusal
from crossreg.methods.linear_algebra import kronecker_sum, leading_first, solve_or_nan, spectrum_of
from crossreg.methods.lna import Linearisation


class Modes:
    """The memory kernel in J's eigenbasis, where K̂ has poles at λ_m + λ_n."""

    def __init__(self, point: Linearisation) -> None:
        finite = np.isfinite(point.jacobian).all(axis=(-2, -1), keepdims=True)
        self.values, self.vectors = values, vectors = np.linalg.eig(
            np.where(finite, point.jacobian, 0)
        )
        identity = np.broadcast_to(np.eye(values.shape[-1]), vectors.shape)
        self.inverse = inverse = solve_or_nan(vectors, identity)
        hessian = inverse[..., None, :, :] @ point.hessian @ vectors[..., None, :, :]
        self._outgoing = np.einsum("...kim,...kn->...imn", hessian, vectors)
        self._returning = np.einsum("...lmi,...nl->...imn", hessian, inverse @ point.xi)
        self._gaps = (
            values[..., :, None, None] - values[..., None, :, None] - values[..., None, None, :]
        )

    def first_order(self) -> np.ndarray:
        return leading_first(self.values + _over(self._outgoing * self._returning, self._gaps))

    def kernels(self) -> np.ndarray:
        """[..., i, a, b] = [V⁻¹ K̂(λ_i) V]_ab."""
        residues = (
            self._outgoing[..., None, :, None, :, :] * self._returning[..., None, None, :, :, :]
        )
        return _over(residues, self._gaps[..., :, None, None, :, :])


def _over(residues: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.where(residues == 0, 0, residues / gaps).sum(axis=(-2, -1))


def first_order(point: Linearisation) -> np.ndarray:
    """The eigenvalues of a fixed point, corrected for the noise of small numbers.

    This is the effective stability approximation (ESA),
    at first order in the inverse size: λ_i + [V⁻¹ K̂(λ_i) V]_ii.

    Parameters
    ----------
    point : one fixed point, as from `stable_point`.

    Returns
    -------
    Complex eigenvalues per unit time, the leading one first. With a positive real part, the
    approximation calls the point unstable.

    Raises
    ------
    InputError
        If `point` is no fixed point.

    Examples
    --------
    >>> point = crossreg.stable_point(crossreg.cross_regulation(), "tolerant")
    >>> print(crossreg.esa_first_order(point)[0].real.round(3))
    -0.036
    """
    return Modes(_require_point(point)).first_order()


def _require_point(point: object) -> Linearisation:
    if not isinstance(point, Linearisation):
        raise refusal("the point", "one fixed point, as from stable_point(network)", point)
    return point


def resummed(point: Linearisation) -> np.ndarray:
    """Eigenvalues, leading first, among which are all roots of the determinant.

    They belong to the linear system for a perturbation x and its correlations u_k = ⟨δn_k x⟩. Only
    the symmetric part of u acts back on x, so the rest is left out.
    """
    size, batch = point.basis.shape[1], point.jacobian.shape[:-2]
    pairs = list(itertools.combinations_with_replacement(range(size), 2))
    symmetric = np.zeros((size * size, len(pairs)))
    for column, (k, i) in enumerate(pairs):
        symmetric[[k * size + i, i * size + k], column] = 1 if k == i else 0.5**0.5
    feedback = np.moveaxis(point.hessian, -3, -2).reshape(*batch, size, size * size)
    drive = np.einsum("...kl,...lij->...kij", point.xi, point.hessian)
    drive = drive.reshape(*batch, size * size, size)
    relaxation = symmetric.T @ kronecker_sum(point.jacobian) @ symmetric
    return spectrum_of(
        np.block([[point.jacobian, feedback @ symmetric], [symmetric.T @ drive, relaxation]])
    )


def resummed_roots(point: Linearisation) -> np.ndarray:
    """The eigenvalues of a fixed point, corrected for the noise of small numbers.

    This is the effective stability approximation (ESA),
    resummed: the roots of det[z − J − K̂(z)].

    Parameters
    ----------
    point : one fixed point, as from `stable_point`.

    Returns
    -------
    Complex eigenvalues per unit time, the leading one first. With a positive real part, the
    approximation calls the point unstable.

    Raises
    ------
    InputError
        If `point` is no fixed point.

    Examples
    --------
    >>> point = crossreg.stable_point(crossreg.cross_regulation(), "tolerant")
    >>> print(crossreg.esa_resummed(point)[0].real.round(3))
    0.005
    """
    values = resummed(_require_point(point))
    tolerance = 1e-13 * np.abs(point.eigenvalues).max(initial=0)
    for first, second in itertools.combinations_with_replacement(point.eigenvalues, 2):
        distances = np.abs(values - (first + second))
        if distances.min() <= tolerance:
            values = np.delete(values, distances.argmin())
    return values
