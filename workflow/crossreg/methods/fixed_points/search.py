"""Fixed points of any network, at one parameter point or over a grid.

Each set of absent species that stays absent is a face of the positive orthant. On a face, Newton's
method solves log(production / consumption) = 0 for log n, from many starts. In that form the
equations have no scale and are nearly linear far from a root.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from crossreg.codegen.kernel import bind_kernel
from crossreg.codegen.lowering import compile_expressions
from crossreg.errors import InputError, SimulationError
from crossreg.methods.conservation import conservation_laws, independent_rows
from crossreg.methods.fixed_points.work import Work
from crossreg.model.calculus import differentiate, hoist_constants, weighted_sum
from crossreg.model.expression import Evaluator, Expr, name
from crossreg.model.network import Network

MAX_SPECIES = 12
STARTS_PER_ROW = 2048
# Starts lie between these powers of ten; Newton's method is free to leave them.
_START_DECADES = (-2.0, 9.0)
_PROBES = 16


class Roots(NamedTuple):
    """The fixed points of all cells in one list, ordered by cell."""

    cell: np.ndarray  # index into the flattened grid
    states: np.ndarray  # [point, species]
    overrides: dict[str, np.ndarray]  # the grid's parameters at each point
    cells: int


class _Face(NamedTuple):
    present: np.ndarray
    equations: list[int]

    @property
    def is_determined(self) -> bool:
        return len(self.equations) == len(self.present)


def find_roots(
    network: Network, grid: Mapping[str, np.ndarray] | None = None, starts: int = STARTS_PER_ROW
) -> Roots:
    """All isolated fixed points, with the conserved totals of the initial state.

    `grid` gives parameters as arrays [row, cell]. The cells of a row must lie along a line, and
    share `starts` starts; rows are independent.
    """
    if network.depends_on_time:
        raise InputError("a model whose rates depend on time has no fixed points")
    grid = dict(zip(grid, np.broadcast_arrays(*grid.values()), strict=True)) if grid else {}
    rows, cells = next(iter(grid.values())).shape if grid else (1, 1)
    laws = conservation_laws(network.stoichiometry)
    totals = laws @ network.initial_state
    address, constants = _compile_residuals(network, laws, totals, grid)
    size, most_roots = len(network.species), 8 if grid else 256

    cell_parts, state_parts = [np.zeros(0, np.int64)], [np.zeros((0, size))]
    for face in _faces(network, laws, grid) if rows else ():
        if not face.is_determined:
            continue
        unknowns = len(face.present)
        w = Work(
            residuals=address,
            constants=constants.reshape(rows, cells, -1),
            present=face.present,
            equations=np.array(face.equations, np.int64),
            starts=_spread(min(starts, 32**unknowns * 4), unknowns),
            state=np.zeros(size),
            values=np.zeros((1 + size, size + len(laws))),
            system=np.zeros((unknowns, unknowns + 1)),
            roots=np.zeros((rows, cells, most_roots, size)),
            found=np.zeros((rows, cells), np.int64),
        )
        bind_kernel("crossreg.methods.fixed_points.newton", w)()
        if w.found.max() == most_roots:
            raise SimulationError(f"the model has {most_roots} or more fixed points: too many")
        filled = np.arange(most_roots) < w.found.reshape(-1, 1)
        cell_parts.append(np.nonzero(filled)[0])
        state_parts.append(w.roots.reshape(-1, most_roots, size)[filled])

    cell, states = np.concatenate(cell_parts), np.concatenate(state_parts)
    # A face solves only as many equations as it has unknowns; the others must hold as well.
    rates = network.rates(states, {key: values.ravel()[cell] for key, values in grid.items()})
    changes = network.stoichiometry.T
    holds = np.all(np.abs(rates @ changes) <= 1e-7 * (rates @ np.abs(changes)), axis=1)
    holds &= np.all(np.abs(states @ laws.T - totals) <= 1e-7 * (states @ np.abs(laws.T)), axis=1)
    order = np.lexsort([*states.T[::-1], (states > 0).sum(axis=1), cell])
    order = order[holds[order]]
    overrides = {key: values.ravel()[cell[order]] for key, values in grid.items()}
    return Roots(cell[order], states[order], overrides, rows * cells)


def degenerate_faces(network: Network) -> list[tuple[str, ...]]:
    """Sets of present species among which fixed points, if any, form a line or surface."""
    faces = _faces(network, conservation_laws(network.stoichiometry), {})
    return [tuple(network.species[i] for i in f.present) for f in faces if not f.is_determined]


def _compile_residuals(
    network: Network, laws: np.ndarray, totals: np.ndarray, grid: Mapping[str, np.ndarray]
) -> tuple[int, np.ndarray]:
    """One equation for each species' balance, then one for each conserved total."""
    rates, counts = network.rate_expressions(grid), [name(key) for key in network.species]
    balances = [(row, rates) for row in network.stoichiometry]
    values = {**network.parameters, **grid}
    for i, (law, total) in enumerate(zip(laws, totals, strict=True)):
        values[f"total {i}"] = abs(total)
        balances.append((np.append(law, -np.sign(total)), [*counts, name(f"total {i}")]))
    residuals = [
        Expr("log", weighted_sum(row.clip(min=0), terms) / weighted_sum((-row).clip(min=0), terms))
        for row, terms in balances
    ]
    slopes = [n * slope for n in counts for slope in differentiate(residuals, n.leaf)]
    roots, constants = hoist_constants([*residuals, *slopes], network.species)
    return compile_expressions(roots, network.species), Evaluator(constants)(values)


def _faces(network: Network, laws: np.ndarray, grid: Mapping[str, np.ndarray]) -> Iterator[_Face]:
    size, stoichiometry = len(network.species), network.stoichiometry
    if size > MAX_SPECIES:
        raise InputError(f"fixed points are found for up to {MAX_SPECIES} species, not {size}")
    # Which reactions can fire on a face is read off scattered states and cells.
    picks = {k: v.ravel()[np.linspace(0, v.size - 1, _PROBES, dtype=int)] for k, v in grid.items()}
    masks = np.array(list(itertools.product([False, True], repeat=size)))
    fires = network.rates(masks[:, None] * _spread(_PROBES, size), picks) > 0
    for mask, firing in zip(masks, fires, strict=True):
        stays_on_face = ~(firing @ (stoichiometry[~mask] != 0).T).any(axis=1)
        live = stoichiometry[:, firing[stays_on_face].any(axis=0)]
        can_balance = (live > 0).any(axis=1) == (live < 0).any(axis=1)
        totals_fit = laws[:, mask].any(axis=1) | (laws @ network.initial_state == 0)
        if stays_on_face.any() and can_balance.all() and totals_fit.all():
            conserved = [size + row for row in independent_rows(laws[:, mask])]
            yield _Face(np.flatnonzero(mask), independent_rows(live) + conserved)


def _spread(count: int, dimensions: int) -> np.ndarray:
    """States that fill the range of starts evenly in log n: a Kronecker sequence."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37][:dimensions])
    low, high = _START_DECADES
    return 10 ** (low + (high - low) * (np.outer(np.arange(1, count + 1), steps) % 1))
