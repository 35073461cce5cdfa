"""The part of the kernel that removes states, after Grassmann, Taksar and Heyman.

A state's outflow is the sum of its remaining rates, never a difference. So only numbers that are
not negative are added, multiplied and divided, and each keeps its relative accuracy. Pivots go a
panel at a time, which makes nearly all of the work a matrix product. Matrices are stored by rows.
"""

import numpy as np

from crossreg.codegen.numba_support import call_generated, kernel
from crossreg.methods.master_equation import work
from crossreg.methods.master_equation.work import Work

# A row times a matrix with fewer cells is quicker without BLAS.
_WORTH_A_CALL = 4096


@kernel
def width_of(w: Work, states: int) -> int:
    return states + len(w.rewards)


@kernel
def height_of(w: Work, states: int) -> int:
    return states + len(w.starts)


@kernel
def panel_rows(size: int) -> int:
    return min(max(size >> 6 << 3, 16), work.WIDEST_PANEL)


@kernel
def remove_pivots(w: Work, front: np.ndarray, pivots: int, size: int) -> None:
    width, step = width_of(w, size), panel_rows(size)
    for panel in range((pivots + step - 1) // step):
        first = panel * step
        rows = min(step, pivots - first)
        after, block = first + rows, front[first * (width + 1) :]
        columns = width - after
        _invert(w, block, width, rows, size - first)
        _drop_negligible(w, block, width, rows, width - first)
        # Where a run that is in the panel goes next, and how long that takes.
        multiply(w, (rows, columns, rows), block, width, block[rows:], width, w.panel, columns, 0)
        for row in range(rows):
            _note_stay(w, w.panel[row * columns + size - after :])
        inflow, shape = front[after * width + first :], (height_of(w, size) - after, columns, rows)
        _drop_negligible(w, w.panel, columns, rows, columns)
        _drop_negligible(w, inflow, width, shape[0], rows)
        multiply(w, shape, inflow, width, w.panel, columns, inflow[rows:], width, 1)
        if len(w.fronts):
            copy(w.panel, columns, block[rows:], width, rows, columns)


@kernel
def _note_stay(w: Work, ends: np.ndarray) -> None:
    if ends[len(w.rewards) - 1] > w.measures[work.LONGEST]:
        w.measures[work.LONGEST], w.measures[work.LEAK] = ends[len(w.rewards) - 1], 0
        for column in range(work.TRAPPED):
            w.measures[work.LEAK] += ends[column]


@kernel
def _invert(w: Work, block: np.ndarray, width: int, rows: int, states: int) -> None:
    """Replace the rates within a panel by the mean time in each state, from each, until it ends."""
    for row in range(rows):
        outward, total = block[row * width + rows :], 0.0
        for k in range(width_of(w, states) - rows - 1):
            total += outward[k]
        w.outflow[row] = total
    for pivot in range(rows):
        line, total = block[pivot * width :], w.outflow[pivot]
        for k in range(pivot + 1, rows):
            total += line[k]
        if total == 0:
            total = w.outflow[pivot] = line[states + work.TRAPPED] = 1
            w.counters[work.TRAPS] += 1
        line[pivot] = 1
        w.outflow[pivot] /= total
        for k in range(rows):
            line[k] /= total
        for row in range(rows):
            other = block[row * width :]
            weight = other[pivot]
            if row != pivot and weight != 0:
                other[pivot] = 0
                w.outflow[row] += weight * w.outflow[pivot]
                for k in range(rows):
                    other[k] += weight * line[k]


@kernel
def _drop_negligible(w: Work, matrix: np.ndarray, width: int, rows: int, columns: int) -> None:
    """Intel's processors take a hundred times as long over a product that is subnormal."""
    least = w.measures[work.NEGLIGIBLE]
    for row in range(rows):
        line = matrix[row * width :]
        for k in range(columns):
            line[k] = 0 if line[k] < least else line[k]


@kernel
def keep_factors(w: Work, ids: np.ndarray, front: np.ndarray, pivots: int, size: int) -> None:
    """The rows of the pivots, then the rest of their columns."""
    c, width = w.counters, width_of(w, size)
    entry, kept = w.fronts[c[work.FRONTS]], w.kept_cells[c[work.KEPT_CELLS] :]
    entry[0], entry[1], entry[2], entry[3] = pivots, size, c[work.KEPT_IDS], c[work.KEPT_CELLS]
    copy(ids, 0, w.kept_ids[entry[2] :], 0, 1, size)
    copy(front, 0, kept, 0, 1, pivots * width)
    copy(front[pivots * width :], width, kept[pivots * width :], pivots, size - pivots, pivots)


@kernel
def copy(
    source: np.ndarray, source_width: int, target: np.ndarray, width: int, rows: int, columns: int
) -> None:
    for row in range(rows):
        old, new = source[row * source_width :], target[row * width :]
        for k in range(columns):
            new[k] = old[k]


@kernel
def multiply(
    w: Work,
    shape: tuple[int, int, int],
    a: np.ndarray,
    a_width: int,
    b: np.ndarray,
    b_width: int,
    c: np.ndarray,
    c_width: int,
    old_weight: int,
) -> None:
    """c = a b + old_weight c, for the shape (rows, columns, terms). BLAS sees the transposes."""
    if shape[0] == 1 and shape[1] * shape[2] < _WORTH_A_CALL:
        for column in range(shape[1]):
            c[column] = c[column] if old_weight else 0
        for term in range(shape[2]):
            factor, line = a[term], b[term * b_width :]
            for column in range(shape[1]):
                c[column] += factor * line[column]
        return
    n, x = w.blas_integers, w.blas_reals
    n[1], n[2], n[3] = shape[1], shape[0], shape[2]
    n[4], n[5], n[6], x[0], x[1] = b_width, a_width, c_width, 1, old_weight
    if shape[0] and shape[1] and shape[2]:
        call_generated(
            w.multiply, (n, n, n[1:], n[2:], n[3:], x, b, n[4:], a, n[5:], x[1:], c, n[6:])
        )
