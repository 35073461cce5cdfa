"""Totals that no reaction changes."""

from fractions import Fraction
from functools import lru_cache

import numpy as np


def conservation_laws(stoichiometry: np.ndarray) -> np.ndarray:
    """Independent rows c with c S = 0, found in exact arithmetic."""
    return _laws(stoichiometry.tobytes(), len(stoichiometry))[1].copy()


def independent_species(stoichiometry: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Species that determine the others, and the matrix from their changes to those of all."""
    bound, laws = _laws(stoichiometry.tobytes(), len(stoichiometry))
    independent = np.delete(np.arange(len(stoichiometry)), bound)
    link = np.eye(len(stoichiometry))[:, independent]
    link[bound] = -laws[:, independent]
    return independent, link


@lru_cache(maxsize=32)
def _laws(entries: bytes, species: int) -> tuple[np.ndarray, np.ndarray]:
    """Each law has a 1 for a species that is in no other: those species, and the laws."""
    stoichiometry = np.frombuffer(entries).reshape(species, -1)
    rows = {
        i: [Fraction(int(change)) for change in changes]
        + [Fraction(i == j) for j in range(species)]
        for i, changes in enumerate(stoichiometry)
    }
    for column in range(stoichiometry.shape[1]):
        if holding := [i for i, row in rows.items() if row[column]]:
            pivot = rows.pop(holding[0])
            for i in holding[1:]:
                factor = rows[i][column] / pivot[column]
                rows[i] = [x - p * factor if p else x for x, p in zip(rows[i], pivot, strict=True)]
    laws = np.array([row[-species:] for row in rows.values()], np.float64).reshape(-1, species)
    return np.array(list(rows), np.int64), laws


def slow_combinations(stoichiometry: np.ndarray, fluxes: np.ndarray) -> np.ndarray:
    """Sums of the rows from which the faster reactions cancel, so that they hide no slow ones."""
    rows, waiting = stoichiometry.copy(), list(range(len(stoichiometry)))
    for column in np.argsort(-np.nan_to_num(fluxes), kind="stable"):
        if holding := [i for i in waiting if rows[i, column]]:
            pivot, *others = holding
            waiting.remove(pivot)
            rows[others] -= np.outer(rows[others, column] / rows[pivot, column], rows[pivot])
            rows[np.abs(rows) < 1e-9] = 0
    return rows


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
