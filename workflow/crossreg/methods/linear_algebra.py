"""Stacks of small matrices, in which one that is singular or not finite must stop no other."""

from contextlib import suppress

import numpy as np


def leading_first(eigenvalues: np.ndarray) -> np.ndarray:
    """Sorted by falling real part; of a conjugate pair, the upper one comes first."""
    values = np.asarray(eigenvalues, dtype=np.complex128)
    # Single precision, so that rounding does not decide the order within a pair.
    order = np.lexsort(np.stack([-values.imag, -values.real.astype(np.float32)]), axis=-1)
    return np.take_along_axis(values, order, axis=-1)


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
    if np.isfinite(matrices).all():
        with suppress(np.linalg.LinAlgError):
            return np.linalg.solve(matrices, right)
    with np.errstate(all="ignore"):
        regular = np.isfinite(np.linalg.slogdet(matrices).logabsdet)[..., None, None]
    solution = np.linalg.solve(np.where(regular, matrices, np.eye(matrices.shape[-1])), right)
    return np.where(regular, solution, np.nan)
