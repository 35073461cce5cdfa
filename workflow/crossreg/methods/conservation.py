"""Totals that no reaction changes."""

from fractions import Fraction

import numpy as np


def conservation_laws(stoichiometry: np.ndarray) -> np.ndarray:
    """Independent rows c with c S = 0, found in exact arithmetic."""
    species = len(stoichiometry)
    rows = [
        [Fraction(int(change)) for change in changes] + [Fraction(i == j) for j in range(species)]
        for i, changes in enumerate(stoichiometry)
    ]
    for column in range(stoichiometry.shape[1]):
        pivot = next((row for row in rows if row[column]), None)
        if pivot:
            rows = [
                [x - p * row[column] / pivot[column] for x, p in zip(row, pivot, strict=True)]
                for row in rows
                if row is not pivot
            ]
    return np.array([row[-species:] for row in rows], dtype=np.float64).reshape(-1, species)


def reachable_directions(stoichiometry: np.ndarray) -> np.ndarray:
    """Orthonormal columns that span the changes of state; the identity if nothing is conserved."""
    species = len(stoichiometry)
    rank = species - len(conservation_laws(stoichiometry))
    return np.eye(species) if rank == species else np.linalg.svd(stoichiometry)[0][:, :rank]


def independent_rows(matrix: np.ndarray) -> list[int]:
    chosen: list[int] = []
    for row in range(len(matrix)):
        if matrix[row].any() and np.linalg.matrix_rank(matrix[[*chosen, row]]) > len(chosen):
            chosen.append(row)
    return chosen
