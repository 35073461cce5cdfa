"""The part of the kernel that orders the removal of states: nested dissection.

A rectangle is cut by a separator, as thick as the longest jump. Once both halves are removed, the
separator and the states around the rectangle make a front, from which the separator is removed.
"""

import numpy as np

from crossreg.codegen.numba_support import kernel
from crossreg.methods.master_equation import work
from crossreg.methods.master_equation.assembly import add_halves, add_rates, holds, pass_on
from crossreg.methods.master_equation.fronts import height_of, keep_factors, remove_pivots, width_of
from crossreg.methods.master_equation.sites import state_at
from crossreg.methods.master_equation.work import DEPTH, ENTERED, RECTANGLE, SEPARATOR, Work

_LEAF_SITES = 12
_OPERATIONS_PER_CALL = 5e9
# What it takes to clear, add and copy one cell of a front, in operations of a matrix product.
_HANDLING = 80


@kernel
def dissect(w: Work, only_count: bool) -> int:
    """Go on for a while, so that Python can show progress or be stopped."""
    pause = w.measures[work.OPERATIONS] + _OPERATIONS_PER_CALL
    while w.counters[DEPTH] >= 0:
        node = w.nodes[w.counters[DEPTH]]
        if node[ENTERED] == 0:
            node[work.EARLIER] = w.counters[work.PENDING]
            _shrink(w, node)
            _choose_separator(w, node)
        if node[ENTERED] < 2:
            _enter_half(w, node)
            continue
        _make_front(w, node, only_count)
        w.counters[DEPTH] -= 1
        if w.measures[work.OPERATIONS] > pause and not only_count:
            return work.PAUSED
    return work.FINISHED


@kernel
def _shrink(w: Work, node: np.ndarray) -> None:
    """To the patches that may hold a state; to nothing if it has none."""
    a, b = w.patch_bits[0], w.patch_bits[1]
    i0, i1, j0, j1 = node[1], node[0], node[3], node[2]
    for i in range(node[0] >> a, (node[1] - 1 >> a) + 1):
        for j in range(node[2] >> b, (node[3] - 1 >> b) + 1):
            if w.patches[i, j]:
                i0, i1 = min(i0, i << a), max(i1, i + 1 << a)
                j0, j1 = min(j0, j << b), max(j1, j + 1 << b)
    node[0], node[2] = max(node[0], i0), max(node[2], j0)
    node[1], node[3] = max(node[0], min(node[1], i1)), max(node[2], min(node[3], j1))


@kernel
def _choose_separator(w: Work, node: np.ndarray) -> None:
    """The smaller of the two middle lines, or all of a rectangle that is too small to cut."""
    for side in range(4):
        node[SEPARATOR + side] = node[side]
    sites = (node[1] - node[0]) * (node[3] - node[2])
    best, smallest = -1, sites
    for axis in range(2):
        length = node[2 * axis + 1] - node[2 * axis]
        if (
            sites > _LEAF_SITES << w.is_turned
            and sites // length * max(1, w.longest_jump[axis]) < smallest
        ):
            best, smallest = axis, sites // length * max(1, w.longest_jump[axis])
    if best >= 0:
        first = (node[2 * best] + node[2 * best + 1] - w.longest_jump[best]) // 2
        node[SEPARATOR + 2 * best] = first
        node[SEPARATOR + 2 * best + 1] = first + w.longest_jump[best]


@kernel
def _enter_half(w: Work, node: np.ndarray) -> None:
    half, upper = w.nodes[w.counters[DEPTH] + 1], node[ENTERED]
    node[ENTERED] += 1
    for axis in range(2):
        side = 2 * axis + upper
        if node[SEPARATOR + side] != node[side]:
            for other in range(4):
                half[other] = node[other]
            half[side ^ 1], half[ENTERED] = node[SEPARATOR + side], 0
            w.counters[DEPTH] += 1


@kernel
def _make_front(w: Work, node: np.ndarray, only_count: bool) -> None:
    c = w.counters
    pivots, size = _list_states(w, node, only_count)
    width, border = width_of(w, size), size - pivots
    c[work.IDS_PEAK] = max(c[work.IDS_PEAK], c[work.IDS_TOP] + size)
    c[work.CELLS_PEAK] = max(c[work.CELLS_PEAK], c[work.CELLS_TOP] + height_of(w, size) * width)
    c[work.WIDEST] = max(c[work.WIDEST], width)
    removal = 2.0 * pivots * (size * border + pivots * pivots / 3)
    w.measures[work.OPERATIONS] += removal + _HANDLING * float(size * width)
    ids, front = w.ids[c[work.IDS_TOP] :], w.cells[c[work.CELLS_TOP] :]
    if not only_count:
        for cell in range(height_of(w, size) * width):
            front[cell] = 0
        add_rates(w, node, ids, front, pivots, size)
        add_halves(w, node[work.EARLIER], front, size)
        remove_pivots(w, front, pivots, size)
        if len(w.fronts):
            keep_factors(w, ids, front, pivots, size)
    c[work.FRONTS] += 1
    c[work.KEPT_IDS] += size
    c[work.KEPT_CELLS] += pivots * (width + border)
    pass_on(w, node[work.EARLIER], ids, front, pivots, size, only_count)


@kernel
def _list_states(w: Work, node: np.ndarray, only_count: bool) -> tuple[int, int]:
    """The separator's states, then those outside that are a jump from the rectangle."""
    pivots = size = 0
    across, along, shift = w.longest_jump[0], w.longest_jump[1], w.shape[1] - 1
    for part in range(5):
        i0, i1, j0, j1 = node[0], node[1], node[2] - along, node[3] + along
        if part == 0:
            s = node[SEPARATOR:]
            i0, i1, j0, j1 = s[0], s[1], s[2], s[3]
        elif part < 3:
            i0, i1 = (i0 - across, i0) if part == 1 else (i1, i1 + across)
        else:
            j0, j1 = (j0, node[2]) if part == 3 else (node[3], j1)
        for u in range(i0, i1):
            first = j0 + (u + j0 + shift & w.is_turned)
            for k in range(j1 - first + w.is_turned >> w.is_turned):
                v = first + (k << w.is_turned)
                i, j = (u + v - shift >> 1, u - v + shift >> 1) if w.is_turned else (u, v)
                state = state_at(w, i, j)
                if state >= 0 and (part == 0 or _touches(w, node, i, j)):
                    if not only_count:
                        w.places[state], w.ids[w.counters[work.IDS_TOP] + size] = size, state
                    size += 1
        pivots = size if part == 0 else pivots
    return pivots, size


@kernel
def _touches(w: Work, node: np.ndarray, i: int, j: int) -> bool:
    for k in range(len(w.neighbours)):
        x, y = i + w.neighbours[k, 0], j + w.neighbours[k, 1]
        if holds(w, node, RECTANGLE, x, y) and state_at(w, x, y) >= 0:
            return True
    return False
