"""The part of the kernel that fills a front, and hands what is left of it to its parent.

A front is a dense matrix of rates between its states, the pivots first. It has further columns (see
`work.py`), and a further row that feeds each start. At the root those rows are the answer.
"""

import numpy as np

from crossreg.codegen.numba_support import kernel
from crossreg.methods.master_equation import work
from crossreg.methods.master_equation.fronts import copy, height_of, width_of
from crossreg.methods.master_equation.sites import load_rates, site_of, state_at, target_of
from crossreg.methods.master_equation.work import RECTANGLE, SEPARATOR, Work


@kernel
def holds(w: Work, node: np.ndarray, part: int, i: int, j: int) -> bool:
    """Whether that part of a node has the site."""
    if w.is_turned:
        i, j = i + j, i - j + w.shape[1] - 1
    return node[part] <= i < node[part + 1] and node[part + 2] <= j < node[part + 3]


@kernel
def add_rates(
    w: Work, node: np.ndarray, ids: np.ndarray, front: np.ndarray, pivots: int, size: int
) -> None:
    """A jump enters the front in which the first of its two ends is a pivot."""
    width = width_of(w, size)
    for start in range(len(w.starts)):
        i, j = w.starts[start, 0], w.starts[start, 1]
        if holds(w, node, SEPARATOR, i, j):
            front[(size + start) * width + w.places[state_at(w, i, j)]] = 1
    for row in range(size):
        (i, j), is_pivot = site_of(w, ids[row]), row < pivots
        is_loaded = False
        for reaction in range(len(w.rates)):
            x, y = i + w.jumps[reaction, 0], j + w.jumps[reaction, 1]
            to_pivot = holds(w, node, SEPARATOR, x, y)
            if not (is_pivot or to_pivot):
                continue
            if not is_loaded:
                load_rates(w, i, j)
                is_loaded = True
            if w.rates[reaction] == 0:
                continue
            target = target_of(w, i, j, reaction)
            if target < 0 and is_pivot:
                front[row * width + size - 1 - target] += w.rates[reaction]
            elif target >= 0 and (to_pivot or not holds(w, node, RECTANGLE, x, y)):
                front[row * width + w.places[target]] += w.rates[reaction]
        if is_pivot:
            front[row * width + width - 1] = 1


@kernel
def add_halves(w: Work, earlier: int, front: np.ndarray, size: int) -> None:
    width = width_of(w, size)
    for half in range(earlier, w.counters[work.PENDING]):
        border, ids = w.pending[half, 0], w.ids[w.pending[half, 1] :]
        columns = width_of(w, border)
        for k in range(columns):
            w.targets[k] = w.places[ids[k]] if k < border else size + k - border
        for row in range(height_of(w, border)):
            given = w.cells[w.pending[half, 2] + row * columns :]
            place = np.int64(w.targets[row]) if row < border else size + row - border
            total = front[place * width :]
            for k in range(columns):
                total[w.targets[k]] += given[k]


@kernel
def pass_on(
    w: Work,
    earlier: int,
    ids: np.ndarray,
    front: np.ndarray,
    pivots: int,
    size: int,
    only_count: bool,
) -> None:
    """Put the rates between the border states on the stack, in place of the halves'."""
    c, entry, border = w.counters, w.pending[earlier], size - pivots
    if c[work.PENDING] == earlier:
        entry[1], entry[2] = c[work.IDS_TOP], c[work.CELLS_TOP]
    entry[0], width, columns = border, width_of(w, size), width_of(w, border)
    rows = height_of(w, border)
    if not only_count:
        copy(ids[pivots:], 0, w.ids[entry[1] :], 0, 1, border)
        copy(front[pivots * (width + 1) :], width, w.cells[entry[2] :], columns, rows, columns)
    c[work.PENDING] = earlier + 1
    c[work.IDS_TOP], c[work.CELLS_TOP] = entry[1] + border, entry[2] + rows * columns
