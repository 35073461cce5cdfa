"""State reduction on any chain, in NumPy. `fronts.py` describes the method.

A slab of states cuts the chain into two halves that no jump joins. Once both halves are removed,
the slab and the states that border on them make a dense matrix, a front, from which the slab is
removed. No single operation takes long, so the work can be interrupted.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from crossreg.methods.master_equation.chain import Chain
from crossreg.methods.master_equation.outcome import Outcome

_LEAF_STATES, _PANEL_STATES = 64, 384
_CELLS_AT_A_TIME = 2**22


class _Front(NamedTuple):
    states: np.ndarray  # those that it removes, then its border, by their place in the order
    removed: int
    halves: int  # how many earlier fronts hand their borders to it


class _Panel(NamedTuple):
    """The factors of some states that were removed together."""

    own: np.ndarray
    later: np.ndarray
    stays: np.ndarray  # [own, own]: the mean time in each state, from each
    onward: np.ndarray  # [own, later]: the probability of going on to there
    inflow: np.ndarray  # [later, own]: rates


class Elimination:
    """Making one orders the states and counts the work, in a small part of the time to `solve`."""

    def __init__(self, chain: Chain, longest_jumps: np.ndarray, starts: np.ndarray) -> None:
        """`longest_jumps` are by species, and `starts` are the states to follow runs from."""
        from scipy.sparse import hstack

        count = len(chain.states)
        parts = list(_dissect(chain.states, np.arange(count), longest_jumps))
        self.order = np.concatenate([slab for slab, _ in parts])
        self.starts = np.argsort(self.order)[starts]
        self.walls = chain.leaks.shape[1]
        self.moves = chain.moves[self.order][:, self.order].tocsr()
        self.arrivals = self.moves.T.tocsr()
        # A front's columns after those of its states: the walls, the exits and the time.
        self.ends = hstack([chain.leaks, chain.exits, np.ones((count, 1))], "csr")[self.order]
        self.panels: list[_Panel] = []

        self.fronts: list[_Front] = []
        self.operations = self._peak_cells = self._kept_cells = 0.0
        borders: list[np.ndarray] = []
        first, links = 0, self.moves + self.arrivals
        for slab, halves in parts:
            last = first + len(slab)
            waiting = sum(len(border) ** 2 for border in borders)
            neighbours = links.indices[links.indptr[first] : links.indptr[last]]
            around = np.unique(
                np.concatenate([neighbours, *(borders.pop() for _ in range(halves))])
            )
            borders.append(around[around >= last])
            front = _Front(np.append(np.arange(first, last), borders[-1]), len(slab), halves)
            size, border = len(front.states), len(borders[-1])
            self.fronts.append(front)
            self.operations += _operations(front)
            self._peak_cells = max(self._peak_cells, size**2 + max(waiting, border**2) + border**2)
            self._kept_cells += size**2 - border**2
            first = last

    def megabytes(self, keep_factors: bool = False) -> float:
        return 8e-6 * (self._peak_cells + keep_factors * self._kept_cells + 3 * _CELLS_AT_A_TIME)

    def solve(
        self, keep_factors: bool = False, progress: Callable[[float], object] | None = None
    ) -> Outcome:
        pending: list[tuple[np.ndarray, np.ndarray]] = []
        longest, done = np.zeros(self.ends.shape[1]), 0.0
        # A lifetime that overflows shows in the outcome.
        with np.errstate(all="ignore"):
            for front in self.fronts:
                matrix, size = self._assemble(front, pending), len(front.states)
                for first in range(0, front.removed, _PANEL_STATES):
                    rows = min(_PANEL_STATES, front.removed - first)
                    stays, onward = _remove(matrix, rows)
                    slowest = onward[onward[:, -1].argmax(), -len(longest) :]
                    longest = slowest if slowest[-1] > longest[-1] else longest
                    if keep_factors:
                        own, later = np.split(front.states[first:], [rows])
                        inflow = matrix[rows : size - first, :rows].copy()
                        self.panels.append(
                            _Panel(own, later, stays, onward[:, : len(later)], inflow)
                        )
                    matrix = matrix[rows:, rows:]
                pending.append((front.states[front.removed :], matrix.copy()))
                del matrix
                done += _operations(front)
                if progress:
                    progress(done / self.operations)
        (_, rows_of_starts), walls = pending.pop(), self.walls
        leaks, lost, times = np.split(rows_of_starts, [walls, -1], axis=1)
        return Outcome(leaks, lost, times[:, 0], longest[-1], longest[:walls].sum())

    def occupation(self, starts: np.ndarray) -> np.ndarray:
        """The mean time in each state, of runs with these starts. It needs the factors."""
        x = starts[self.order].astype(np.float64)
        for panel in self.panels:
            x[panel.later] += x[panel.own] @ panel.onward
        for panel in reversed(self.panels):
            x[panel.own] = (x[panel.own] + x[panel.later] @ panel.inflow) @ panel.stays
        return x[np.argsort(self.order)]

    def _assemble(self, front: _Front, pending: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        """Below the rows of the states is one for each start, which feeds that state."""
        states, size, removed = front.states, len(front.states), front.states[: front.removed]
        matrix = np.zeros((size + len(self.starts), size + self.ends.shape[1]))
        if front.removed:
            # A jump enters the front in which the first of its two ends is removed.
            for rates, view in ((self.moves, matrix), (self.arrivals, matrix.T)):
                row, column, rate = _entries(rates, removed[0], removed[-1] + 1)
                is_left = column >= removed[0]
                view[row[is_left], np.searchsorted(states, column[is_left])] = rate[is_left]
            row, column, rate = _entries(self.ends, removed[0], removed[-1] + 1)
            matrix[row, size + column] = rate
            fed = np.flatnonzero((self.starts >= removed[0]) & (self.starts <= removed[-1]))
            matrix[size + fed, self.starts[fed] - removed[0]] = 1
        for _ in range(front.halves):
            border, given = pending.pop()
            places = np.searchsorted(states, border)
            rows, columns = (np.append(places, np.arange(size, end)) for end in matrix.shape)
            for band in _bands(given):
                matrix[np.ix_(rows[band], columns)] += given[band]
        return matrix


def _dissect(
    states: np.ndarray, part: np.ndarray, longest_jumps: np.ndarray
) -> Iterator[tuple[np.ndarray, int]]:
    """Each slab after its halves, with the number of those. It cuts where the slab is smallest."""
    halves: list[np.ndarray] = []
    if len(part) > _LEAF_STATES:
        counts = states[part]
        offsets = counts - np.partition(counts, len(part) // 2, axis=0)[len(part) // 2]
        sides = (offsets + longest_jumps // 2) // longest_jumps.clip(min=1)
        side = sides[:, (sides == 0).sum(axis=0).argmin()]
        halves = [half for half in (part[side < 0], part[side > 0]) if len(half)]
        part = part[side == 0]
    for half in halves:
        yield from _dissect(states, half, longest_jumps)
    yield part, len(halves)


def _operations(front: _Front) -> float:
    size = float(len(front.states))
    return 2 * (size**3 - (size - front.removed) ** 3) / 3 + 100 * size**2 + 1e6 * front.removed


def _entries(matrix: Any, first: int, last: int) -> tuple[np.ndarray, ...]:
    """Of these rows of a sparse matrix. Its own slicing takes longer than a small front does."""
    ends = matrix.indptr[first : last + 1]
    rows = np.repeat(np.arange(last - first), np.diff(ends))
    return rows, matrix.indices[ends[0] : ends[-1]], matrix.data[ends[0] : ends[-1]]


def _bands(matrix: np.ndarray) -> Iterator[slice]:
    step = max(1, _CELLS_AT_A_TIME // matrix.shape[1])
    return (slice(first, first + step) for first in range(0, len(matrix), step))


def _remove(matrix: np.ndarray, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Reroute the flow through the first states. Returns the stays in them, and where runs go."""
    outflow = matrix[:rows, rows:-1].sum(axis=1, keepdims=True)
    stays = _until_outside(np.hstack([matrix[:rows, :rows], outflow, np.eye(rows)]), rows)[:, 1:]
    onward, rest = stays @ matrix[:rows, rows:], matrix[rows:]
    for band in _bands(rest):
        rest[band, rows:] += rest[band, :rows] @ onward
    return stays, onward


def _until_outside(block: np.ndarray, times: int) -> np.ndarray:
    """From rates [own states | other states | `times` columns of time] to what follows the own."""
    count, half = len(block), len(block) // 2
    if count == 1:
        return block[:, 1:] / block[0, 1:-times].sum()
    upper = _until_outside(block[:half], times)
    lower = _until_outside(block[half:, half:] + block[half:, :half] @ upper, times)
    return np.concatenate([upper[:, count - half :] + upper[:, : count - half] @ lower, lower])
