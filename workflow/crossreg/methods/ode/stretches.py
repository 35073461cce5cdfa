"""Cutting time into stretches in which a solver cannot step over a dose or a pulse.

Interval arithmetic shows what each part of a formula can do between two times, however briefly.
Pieces are halved until every jump lies between neighbouring doubles, and every other curved part
moves through at most half of its range in one piece.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from crossreg.model.bounds import intervals
from crossreg.model.expression import TIME, Evaluator, Expr, name, nodes

_UNTIL = "end of the piece"
_JUMPING = ("lt", "le", "eq", "floor", "ceil")
# Only a formula whose parts cancel, such as t - t, should ever get this far.
_MOST_PIECES = 2**19
# Whether to halve a piece, from each part's values at its ends and bounds in between.
_Test = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]


class Stretch(NamedTuple):
    start: float
    end: float
    max_step: float


def stretches(
    formulas: Sequence[Expr], values: Mapping[str, Any], start: float, end: float
) -> Iterator[Stretch]:
    """From `start` to `end`, with everything but the time held at `values`."""
    timed: set[Expr] = {name(TIME)}
    jumping, curved = [], []
    for node in nodes(formulas):
        if moving := [arg for arg in node.args if arg in timed]:
            timed.add(node)
            is_scaled = len(moving) == 1 and (
                node.op == "mul" or (node.op == "div" and node.args[1] not in timed)
            )
            if node.op in _JUMPING:
                jumping.append(node)
            elif node.op not in ("add", "sub", "neg") and not is_scaled:
                curved.append(node)
    jumps = np.array([start, end])
    if jumping:
        pieces, unresolved = _halve(jumping, values, jumps, _may_jump)
        jumps = np.union1d(jumps, pieces[unresolved])
    edges = np.union1d(jumps, _halve(curved, values, jumps, _moves_far())[0]) if curved else jumps
    yield from _joined(edges, set(jumps.tolist()))


def _may_jump(first: np.ndarray, last: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return low < high if len(low) < _MOST_PIECES else (first < last) | (last < first)


def _moves_far() -> _Test:
    least = most = np.array(np.nan)

    def test(first: np.ndarray, last: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        nonlocal least, most
        seen = np.where(np.isfinite([first, last]), [first, last], np.nan)
        least = np.fmin(least, np.fmin.reduce(seen, axis=(0, 1)))
        most = np.fmax(most, np.fmax.reduce(seen, axis=(0, 1)))
        allowed = (most - least) / 2 + 1e-9 * np.abs(most)
        return (high - low > allowed) & (len(low) < _MOST_PIECES)

    return test


def _halve(
    parts: list[Expr], values: Mapping[str, Any], edges: np.ndarray, test: _Test
) -> tuple[np.ndarray, np.ndarray]:
    """The pieces [piece, end], and which of them fail the test but cannot be halved."""
    lows, highs = zip(*intervals(parts, name(_UNTIL), tight=True), strict=True)
    at, between = Evaluator(parts), Evaluator([*lows, *highs])
    pending, shortest = np.column_stack([edges[:-1], edges[1:]]), 1e-24 * edges[-1]
    done, unresolved = [], []
    while len(pending):
        start, end = pending.T
        low, high = np.split(between({**values, TIME: start, _UNTIL: end}), 2, axis=1)
        with np.errstate(invalid="ignore", over="ignore"):
            fails: Any = test(
                at({**values, TIME: start}), at({**values, TIME: end}), low, high
            ).any(axis=1)
        middle = (start + end) / 2
        halved = fails & (start < middle) & (middle < end) & (end - start > shortest)
        done.append(pending[~halved])
        unresolved.append(fails[~halved])
        pending = np.column_stack([start, middle, middle, end])[halved].reshape(-1, 2)
    return np.concatenate(done), np.concatenate(unresolved)


def _joined(edges: np.ndarray, jumps: set[float]) -> Iterator[Stretch]:
    """Neighbours of about one length share a stretch, which spares the solver a restart."""
    times = edges.tolist()
    start, least, most = times[0], np.inf, 0.0
    for before, after in pairwise(times):
        length = after - before
        if before > start and (before in jumps or max(most, length) > 4.5 * min(least, length)):
            yield Stretch(start, before, least)
            start, least, most = before, np.inf, 0.0
        least, most = min(least, length), max(most, length)
    yield Stretch(start, times[-1], least)
