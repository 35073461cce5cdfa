"""Bifurcation curves in a plane of two parameters.

Marching squares orders the grid edges that a curve crosses. Each crossing is then narrowed down
along its edge, so the points lie on the curve itself and not on the edges of pixels.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import contourpy
import numpy as np

from crossreg.methods.fixed_points.search import find_roots
from crossreg.model.network import Network
from crossreg.tcells.phases import EXTINCT, PhaseSurvey

# Three rounds of 32 pieces locate a crossing to 2e-5 of an edge.
_ROUNDS, _PIECES = 3, 32


class Border(NamedTuple):
    kind: str
    points: np.ndarray  # [point, 2]


class _Test(NamedTuple):
    kind: str
    # Picks fixed points; the curve bounds the region that has at least `at_least` of them.
    select: Callable[[PhaseSurvey], np.ndarray]
    at_least: int = 1
    # The region may have other bounds too. This curve changes the number of fixed points by:
    change: int | None = None


def _interior(survey: PhaseSurvey) -> np.ndarray:
    return np.all(survey.roots.states > 0, axis=1)


def _invaded(survey: PhaseSurvey) -> np.ndarray:
    return (survey.kinds != EXTINCT) & ~_interior(survey) & ~survey.stable()


def _repelling(survey: PhaseSurvey) -> np.ndarray:
    return _interior(survey) & (survey.points.unstable_directions >= 2)


_TESTS = (
    _Test("threshold", lambda survey: survey.kinds != EXTINCT),
    _Test("transcritical", _invaded),
    _Test("fold", _interior, change=2),
    _Test("fold", _interior, at_least=3, change=2),
    _Test("hopf", _repelling, change=0),
)


def trace_borders(network: Network, axes: Mapping[str, np.ndarray]) -> Iterator[Border]:
    """The curves that cross the grid of two parameters' evenly spaced values."""
    (x_name, x), (y_name, y) = axes.items()

    def survey_at(indices: np.ndarray, starts: int) -> PhaseSurvey:
        """`indices` are fractional grid indices, [row, cell, 2]."""
        grid = {
            x_name: np.interp(indices[..., 0], np.arange(len(x)), x),
            y_name: np.interp(indices[..., 1], np.arange(len(y)), y),
        }
        return PhaseSurvey(network, find_roots(network, grid, starts))

    coarse = survey_at(np.stack(np.meshgrid(range(len(x)), range(len(y))), axis=-1), starts=256)
    for test in _TESTS:
        inside = _inside(test, coarse).reshape(len(y), len(x))
        generator = contourpy.contour_generator(z=inside.astype(float), line_type="Separate")
        for line in generator.lines(0.5):
            indices, change = _refine(test, np.asarray(line), inside, survey_at)
            points = np.array([x[0], y[0]]) + indices * [x[1] - x[0], y[1] - y[0]]
            genuine = np.flatnonzero((change == test.change) | (test.change is None))
            for stretch in np.split(genuine, np.flatnonzero(np.diff(genuine) > 1) + 1):
                if len(stretch) > 1:
                    yield Border(test.kind, points[stretch])


def _inside(test: _Test, survey: PhaseSurvey) -> np.ndarray:
    return survey.count(test.select(survey)) >= test.at_least


def _refine(
    test: _Test,
    midpoints: np.ndarray,
    inside: np.ndarray,
    survey_at: Callable[[np.ndarray, int], PhaseSurvey],
) -> tuple[np.ndarray, np.ndarray]:
    """The crossing on each edge, and the change in the number of fixed points across it."""
    low, high = np.floor(midpoints), np.ceil(midpoints)
    at_low = inside[low[:, 1].astype(int), low[:, 0].astype(int)]
    edges = np.arange(len(low))
    for _ in range(_ROUNDS):
        indices = np.linspace(low, high, _PIECES + 1, axis=1)
        survey = survey_at(indices, 48)
        crossed = _inside(test, survey).reshape(len(low), -1)[:, 1:] != at_low[:, None]
        crossed[:, -1] = True
        piece = crossed.argmax(axis=1)
        low, high = indices[edges, piece], indices[edges, piece + 1]
    counts = survey.count(survey.kinds != EXTINCT).reshape(len(low), -1)
    return (low + high) / 2, np.abs(counts[edges, piece + 1] - counts[edges, piece])
