"""The states of a network with one or two independent species, as sites of a plane."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from crossreg.methods.master_equation.attractors import Attractor, neighbourhood
from crossreg.methods.master_equation.exits import Exits
from crossreg.model.network import Network

_TILE_BITS = 3


@dataclass(frozen=True, eq=False)
class Lattice:
    """The site (i, j) has the counts origin + i basis[0] + j basis[1]."""

    network: Network
    exits: Exits
    free: list[int]  # the species along the axes
    origin: np.ndarray
    basis: np.ndarray
    jumps: np.ndarray  # [reaction, axis]
    attractors: list[Attractor]
    # With a spacing of h a jump changes the counts h times as much, as in a system of 1/h the size.
    spacing: int = 1

    @classmethod
    def of(cls, network: Network, exits: Exits, rank: int, attractors: list[Attractor]) -> Lattice:
        """On the species that make the shortest jumps; among those, on those of the exits."""
        changes, start = network.stoichiometry.astype(np.int64), network.initial_state
        strides = np.gcd.reduce(changes, axis=1).clip(min=1)
        steps = changes // strides[:, None]
        choices = sorted(
            map(list, combinations(range(len(changes)), rank)),
            key=lambda free: (
                np.abs(steps[free]).max(axis=1).prod(),
                -len({*free} & {*exits.involved}),
            ),
        )
        free = next(free for free in choices if np.linalg.matrix_rank(steps[free]) == rank)
        basis = np.linalg.lstsq(steps[free].T, changes.T)[0]
        origin = start - start[free] // strides[free] @ basis
        missing = (0, 2 - rank)
        jumps = np.pad(steps[free].T, [(0, 0), missing])
        basis = np.pad(basis, [missing, (0, 0)])
        return cls(network, exits, free, origin, basis, jumps, attractors)

    def coarsened(self, spacing: int) -> Lattice:
        return replace(self, basis=self.basis * spacing, spacing=spacing)

    def counts(self, sites: np.ndarray) -> np.ndarray:
        return np.rint(self.origin + sites @ self.basis).astype(np.int64)

    def sites(self, counts: np.ndarray) -> np.ndarray:
        """The nearest ones, as real numbers, since a box may be too large for integers."""
        along = (counts - self.origin)[..., self.free] / self.basis[:, self.free].diagonal()
        sites = np.zeros((*counts.shape[:-1], 2))
        sites[..., : len(self.free)] = np.rint(along)
        return sites

    @cached_property
    def start(self) -> np.ndarray:
        """On a coarse lattice, the nearest site at which a run has not ended."""
        start = self.network.initial_state
        near = self.sites(start).astype(np.int64) + np.argwhere(np.ones((3, 3))) - 1
        counts = self.counts(near)
        unfit = (counts < 0).any(axis=1) | self.exits.met(counts).any(axis=1)
        unfit |= near[:, len(self.free) :].any(axis=1)
        return near[np.lexsort([np.abs(counts - start).sum(axis=1), unfit])[0]]


@dataclass(frozen=True, eq=False)
class Box:
    low: np.ndarray  # [axis]
    high: np.ndarray  # [axis], included

    @property
    def shape(self) -> np.ndarray:
        return (self.high - self.low + 1).astype(np.int64)

    @property
    def sites(self) -> float:
        return float(math.prod(self.high - self.low + 1.0))

    @property
    def tile_bits(self) -> np.ndarray:
        """Tiles are no wider than the box, and a huge box has 200,000 or so."""
        bits = max(_TILE_BITS, math.ceil(math.log2(self.sites) / 2) - 9)
        narrow = np.minimum(np.ceil(np.log2(self.shape)), bits)
        return np.where(narrow < bits, narrow, 2 * bits - narrow[::-1]).astype(np.int64)

    @property
    def tile_shape(self) -> tuple[int, ...]:
        return tuple((self.shape - 1 >> self.tile_bits) + 1)

    @property
    def tile_centres(self) -> np.ndarray:
        """[tile along i, tile along j, axis]"""
        tiles = np.moveaxis(np.indices(self.tile_shape), 0, -1)
        return self.low + (tiles + 0.5) * 2.0**self.tile_bits - 0.5

    def coarsened(self, spacing: int) -> Box:
        return Box(
            (self.low // spacing - 1).clip(min=0), -(-self.high // spacing) + (self.high > 0)
        )

    def grown(self, fractions: np.ndarray) -> Box:
        """By a fraction of its length at each wall: low and high i, then low and high j."""
        below, above = np.ceil(fractions.reshape(2, 2).T * (self.high - self.low + 1))
        return Box((self.low - below).clip(min=0), self.high + above)


@dataclass(frozen=True, eq=False)
class Domain:
    """The tiles of a box that are kept."""

    lattice: Lattice
    box: Box
    kept: np.ndarray  # [tile along i, tile along j]

    @classmethod
    def whole(cls, lattice: Lattice, box: Box) -> Domain:
        return cls(lattice, box, np.ones(box.tile_shape, bool))

    @classmethod
    def around(cls, lattice: Lattice, box: Box, chosen: np.ndarray, margin: int) -> Domain:
        """The chosen tiles, the start's and the attractors', and `margin` tiles around them."""
        from scipy.ndimage import maximum_filter

        kept = chosen.copy()
        for site in (lattice.start, *(lattice.sites(a.state) for a in lattice.attractors)):
            inside = (site - box.low).astype(np.int64).clip(0, box.shape - 1)
            kept[tuple(inside >> box.tile_bits)] = True
        return cls(lattice, box, maximum_filter(kept, 2 * margin + 1))

    @property
    def sites(self) -> float:
        """At least as many as it has states."""
        return min(self.box.sites, float(self.kept.sum() << self.box.tile_bits.sum()))

    @property
    def corners(self) -> np.ndarray:
        return np.ascontiguousarray(np.argwhere(self.kept) << self.box.tile_bits)

    def sites_of(self, ids: np.ndarray) -> np.ndarray:
        """Counted from the box's low corner."""
        tile, *inside = np.unravel_index(ids, (self.kept.sum(), *1 << self.box.tile_bits))
        return self.corners[tile] + np.column_stack(inside)

    def counts_of(self, ids: np.ndarray) -> np.ndarray:
        return self.lattice.counts(self.box.low + self.sites_of(ids))

    def ids_of_note(self) -> np.ndarray:
        """Of the tiles around the start or an attractor, and where a species may be absent."""
        lattice, sides = self.lattice, 2.0**self.box.tile_bits
        middles = lattice.origin + (self.box.low + self.corners + sides / 2) @ lattice.basis
        reach = sides / 2 @ np.abs(lattice.basis)
        of_note = np.delete(middles - reach < 1, lattice.exits.watched, axis=1).any(axis=1)
        network = lattice.network
        for centre in (network.initial_state, *(a.state for a in lattice.attractors)):
            near = reach + lattice.spacing * neighbourhood(network, centre)
            of_note |= np.all(np.abs(middles - centre) <= near, axis=1)
        size = int(sides.prod())
        return (size * np.flatnonzero(of_note)[:, None] + np.arange(size)).ravel()
