"""The first-order ESA with V and V⁻¹ exchanged: our hypothesis about the paper's Figure 8.

It is not a valid approximation: it depends on the units, and its pairs are not conjugate.
"""

import numpy as np

from crossreg.methods.esa import Modes
from crossreg.methods.linear_algebra import leading_first, solve_or_nan
from crossreg.tcells.published import UNITS

SWAPPED = "esa_swapped"


def swapped(modes: Modes, species: tuple[str, ...]) -> np.ndarray:
    """λ_i + [V K̂(λ_i) V⁻¹]_ii in the variables e and r, with the paper's units.

    Each eigenvector has 1 as its last component that is not 0, and the leading one comes first.
    NaN unless E and R are the only species, and free.
    """
    if sorted(species) != ["E", "R"] or modes.values.shape[-1] != 2:
        return np.full(modes.values.shape, np.nan)
    units = np.array([1, UNITS["omega_r"] / UNITS["omega_e"]])
    rows = [species.index(key) for key in "ER"]
    vectors, inverse = (
        modes.vectors[..., rows, :] / units[:, None],
        modes.inverse[..., rows] * units,
    )
    kernels = vectors[..., None, :, :] @ modes.kernels() @ inverse[..., None, :, :]
    order = np.argsort(-modes.values.real.astype(np.float32), axis=-1, kind="stable")
    values = np.take_along_axis(modes.values, order, axis=-1)
    kernels = np.take_along_axis(kernels, order[..., None, None], axis=-3)
    vectors = np.take_along_axis(vectors, order[..., None, :], axis=-1)
    first, last = vectors[..., :1, :], vectors[..., 1:, :]
    vectors = vectors / np.where(np.abs(last) > 1e-12 * np.abs(first), last, first)
    inverse = solve_or_nan(vectors, np.broadcast_to(np.eye(2), vectors.shape))
    return leading_first(values + np.einsum("...ia,...iab,...bi->...i", vectors, kernels, inverse))
