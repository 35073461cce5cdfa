"""Where a model has each phase, over a far wider plane than any map shows.

The plane is searched in rows of constant ψ_e. Each change along a row is narrowed down to 0.05% of
ψ_r, which also finds the slivers of a phase that lie along a border.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from crossreg.methods.fixed_points.search import find_roots
from crossreg.model.network import Network
from crossreg.tcells.phases import TOLERANT, PhaseSurvey

PHASES = ("0", "I", "II", "III", "IV")
# Not a phase: wherever a tolerant point repels, so that a cycle may surround it.
REPELLING = "repelling"
# In the units of `natural_units`. ψ_r reaches 30 times as far as ψ_e.
LOWEST, REACH, ROW_STEP = 0.2, 1000.0, 0.05
_COLUMNS, _PIECES, _ROUNDS = 96, 16, 2
# A stretch is wide if ln ψ_r spans this much, in its row and in the two rows to either side.
_WIDE = 0.15

ParameterPoint = tuple[float, float]  # ψ_r, ψ_e


def natural_units(network: Network) -> ParameterPoint:
    """In these units of ψ_r and ψ_e, the paper's mean field depends only on s and m_r/m_e."""
    p = network.parameters
    return p["m_r"] / (p["a"] * p["q_r"]), p["m_e"] / (p["a"] * p["q_e"])


def rounded(value: float, tolerance: float = 5e-3) -> float:
    """The value in the fewest digits that keep it within a relative tolerance."""
    shortened = (float(f"{value:.{digits}g}") for digits in range(1, 18))
    return next(short for short in shortened if abs(short - value) <= tolerance * abs(value))


class Stretch(NamedTuple):
    """A range of ψ_r in one row."""

    phase: str
    row: int
    psi_e: float
    low: float
    high: float

    @property
    def width(self) -> float:
        return math.log(self.high / self.low)

    def at(self, fraction: float) -> ParameterPoint:
        """The parameter point that far across."""
        tolerance = min(self.width * min(fraction, 1 - fraction) / 10, 5e-3)
        return rounded(self.low * math.exp(fraction * self.width), tolerance), self.psi_e

    def fraction_near(self, psi_r: float) -> float:
        """The middle; in a wide stretch, the nearest point that is a factor of 2 from both ends."""
        margin = min(math.log(2) / self.width, 0.5)
        fraction = math.log(max(psi_r, self.low) / self.low) / self.width
        return min(max(fraction, margin), 1 - margin)


@dataclass(frozen=True)
class Atlas:
    stretches: tuple[Stretch, ...]
    reach: ParameterPoint

    def of(self, phase: str) -> list[Stretch]:
        return [stretch for stretch in self.stretches if stretch.phase == phase]

    def nearest_first(self, phase: str, psi_e: float) -> list[Stretch]:
        """The wide stretches by their distance from `psi_e`, then the others by their width.

        Where the phase is narrow everywhere, half of its greatest width counts as wide.
        """
        stretches, widest = self.of(phase), dict[int, float]()
        for stretch in stretches:
            widest[stretch.row] = max(widest.get(stretch.row, 0), stretch.width)
        width = {
            s: min(s.width, *(widest.get(s.row + step, 0) for step in (-2, -1, 1, 2)))
            for s in stretches
        }
        enough = min(_WIDE, max(width.values(), default=0) / 2) or math.inf

        def rank(s: Stretch) -> tuple[float, ...]:
            distance = abs(math.log(s.psi_e / max(psi_e, 1e-300)))
            return (0, distance) if width[s] >= enough else (1, -width[s], -s.width)

        return sorted(stretches, key=rank)

    def along_ray(self, psi: ParameterPoint) -> list[tuple[str, float, float]]:
        """The phases on the ray through `psi`, each from one factor of it to another."""
        psi_r, psi_e = psi
        crossed = [
            (s.phase, s.psi_e / psi_e)
            for s in self.stretches
            if s.phase != REPELLING and s.low <= psi_r * s.psi_e / psi_e < s.high
        ]
        legs = (list(leg) for _, leg in groupby(crossed, lambda row: row[0]))
        return [(leg[0][0], leg[0][1], leg[-1][1]) for leg in legs]

    def fraction(self, phase: str, corner: ParameterPoint) -> float:
        """Of the window from the origin to `corner`."""
        area = sum(
            max(min(s.high, corner[0]) - s.low, 0) * s.psi_e * ROW_STEP
            for s in self.of(phase)
            if s.psi_e <= corner[1]
        )
        return area / math.prod(corner)


def chart(network: Network, reach: float = REACH) -> Atlas:
    unit_r, unit_e = natural_units(network)
    steps = np.arange(round(math.log(reach / LOWEST) / ROW_STEP), -1, -1)
    psi_e = np.array([rounded(value) for value in reach * unit_e * np.exp(-ROW_STEP * steps)])
    psi_r = np.tile(unit_r * np.geomspace(LOWEST, 30 * reach, _COLUMNS), (len(psi_e), 1))
    row = np.repeat(np.arange(len(psi_e)), _COLUMNS)
    psi_r, kind = psi_r.ravel(), _kinds(network, psi_r, psi_e, starts=256)
    for _ in range(_ROUNDS):
        edges = np.flatnonzero((np.diff(row) == 0) & np.diff(kind, axis=0).any(axis=1))
        if not len(edges):
            break
        between = np.geomspace(psi_r[edges], psi_r[edges + 1], _PIECES + 1, axis=1)[:, 1:-1]
        before = np.repeat(edges + 1, _PIECES - 1)
        kind = np.insert(kind, before, _kinds(network, between, psi_e[row[edges]], 48), axis=0)
        row, psi_r = np.insert(row, before, row[before]), np.insert(psi_r, before, between.ravel())

    def stretches(labels: np.ndarray) -> Iterator[Stretch]:
        firsts = np.flatnonzero(np.r_[True, (np.diff(row) != 0) | (labels[1:] != labels[:-1])])
        for first, after in zip(firsts, [*firsts[1:], len(row)], strict=True):
            # A stretch ends where the next begins, so that a row has no gaps.
            last = after if after < len(row) and row[after] == row[first] else after - 1
            if labels[first] and last > first:
                ends = psi_e[row[first]], psi_r[first], psi_r[last]
                yield Stretch(str(labels[first]), int(row[first]), *map(float, ends))

    found = (
        *stretches(np.array([*PHASES, ""])[kind[:, 0]]),  # "unknown" sorts last
        *stretches(np.where(kind[:, 1], REPELLING, "")),
    )
    return Atlas(found, (30 * reach * unit_r, reach * unit_e))


def _kinds(network: Network, psi_r: np.ndarray, psi_e: np.ndarray, starts: int) -> np.ndarray:
    """For each cell: its phase, its repelling tolerant points, and all its tolerant points."""
    grid = {"psi_r": psi_r, "psi_e": psi_e[:, None]}
    survey = PhaseSurvey(network, find_roots(network, grid, starts))
    tolerant = survey.kinds == TOLERANT
    repelling = survey.count(tolerant & (survey.points.unstable_directions >= 2))
    phase = np.searchsorted(PHASES, survey.phases())
    return np.column_stack([phase, repelling, survey.count(tolerant)])
