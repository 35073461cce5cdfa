"""The numba kernel that finds the roots along rows of parameter values."""

import numpy as np

from crossreg.codegen.numba_support import call_generated, kernel
from crossreg.methods.fixed_points.work import Work

# Steps are changes of log n.
_ITERATIONS = 80
_LONGEST_STEP = 2.0
_CONVERGED = 1e-8
_SAME_ROOT = 1e-6
_DIFFERENCE = 1e-7
# Below this the root is lost in rounding, as on an asymptote towards n = 0.
_SMALLEST_PIVOT = 1e-10
_STARTS_AT_A_CHANGE = 48


@kernel
def run(w: Work) -> int:
    """Give each cell a few starts of its own and its neighbours' roots."""
    cells = w.found.shape[1]
    per_cell = -(-len(w.starts) // cells)
    for row in range(len(w.found)):
        for cell in range(cells):
            _inherit(w, row, cell, max(cell - 1, 0))
            _try_starts(w, row, cell, cell * per_cell, per_cell)
        for cell in range(cells - 2, -1, -1):
            _inherit(w, row, cell, cell + 1)
            # Where roots appear or vanish, a branch can be too short to be handed on.
            if w.found[row, cell] != w.found[row, cell + 1]:
                _try_starts(w, row, cell, 0, _STARTS_AT_A_CHANGE)
                _try_starts(w, row, cell + 1, 0, _STARTS_AT_A_CHANGE)
        for cell in range(1, cells):
            if w.found[row, cell] < w.found[row, cell - 1]:
                _inherit(w, row, cell, cell - 1)
    return 0


@kernel
def _inherit(w: Work, row: int, cell: int, neighbour: int) -> None:
    for root in range(w.found[row, neighbour]):
        for species in w.present:
            w.state[species] = w.roots[row, neighbour, root, species]
        _search(w, row, cell)


@kernel
def _try_starts(w: Work, row: int, cell: int, first: int, count: int) -> None:
    for start in range(first, first + min(count, len(w.starts))):
        for k, species in enumerate(w.present):
            w.state[species] = w.starts[start % len(w.starts), k]
        _search(w, row, cell)


@kernel
def _search(w: Work, row: int, cell: int) -> None:
    if _converge(w, w.constants[row, cell]):
        _record(w, row, cell)


@kernel
def _converge(w: Work, constants: np.ndarray) -> bool:
    size = len(w.present)
    for _ in range(_ITERATIONS):
        call_generated(w.residuals, (w.state, constants, w.values))
        if not w.has_slopes:
            _take_differences(w, constants)
        for i, equation in enumerate(w.equations):
            w.system[i, size] = -w.values[0, equation]
            for k, species in enumerate(w.present):
                w.system[i, k] = w.values[1 + species, equation]
        if not _solve(w.system):
            return False
        length = 0.0
        for k in range(size):
            if not np.isfinite(w.system[k, size]):
                return False
            length = max(length, abs(w.system[k, size]))
        for k, species in enumerate(w.present):
            w.state[species] *= np.exp(min(max(w.system[k, size], -_LONGEST_STEP), _LONGEST_STEP))
        if length < _CONVERGED:
            return True
    return False


@kernel
def _take_differences(w: Work, constants: np.ndarray) -> None:
    for species in w.present:
        amount = w.state[species]
        w.state[species] = amount * (1 + _DIFFERENCE)
        call_generated(w.residuals, (w.state, constants, w.shifted))
        w.state[species] = amount
        for equation in w.equations:
            change = w.shifted[equation] - w.values[0, equation]
            w.values[1 + species, equation] = change / _DIFFERENCE


@kernel
def _solve(system: np.ndarray) -> bool:
    """Gauss–Jordan elimination with pivoting; the last column becomes the solution."""
    size = len(system)
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(system[i, k]) > abs(system[best, k]):
                best = i
        pivot = system[best, k]
        if not abs(pivot) > _SMALLEST_PIVOT:
            return False
        for j in range(k, size + 1):
            system[best, j], system[k, j] = system[k, j], system[best, j] / pivot
        for i in range(size):
            if i != k:
                for j in range(k + 1, size + 1):
                    system[i, j] -= system[i, k] * system[k, j]
    return True


@kernel
def _record(w: Work, row: int, cell: int) -> None:
    found = w.found[row, cell]
    for root in range(found):
        same = True
        for species in w.present:
            same &= abs(w.roots[row, cell, root, species] / w.state[species] - 1) < _SAME_ROOT
        if same:
            return
    if found < w.roots.shape[2]:
        for species in w.present:
            w.roots[row, cell, found, species] = w.state[species]
        w.found[row, cell] += 1
