"""Fixed points of any network, at one parameter point or over a grid.

Each set of absent species that stays absent is a face of the positive orthant. On a face, Newton's
method solves the balances for log n, from many starts.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from crossreg.codegen.kernel import bind_kernel
from crossreg.errors import InputError, SimulationError
from crossreg.methods.conservation import independent_rows
from crossreg.methods.fixed_points.balances import Balances
from crossreg.methods.fixed_points.work import Work
from crossreg.model.expression import Evaluator
from crossreg.model.network import Network
from crossreg.model.rounding import ROUNDING

MAX_SPECIES = 12
STARTS_PER_ROW = 2048
_PROBES = 32
# Stands in for 0 on a face where a rate is 0/0.
_ALMOST_ABSENT = 1e-60


class Roots(NamedTuple):
    """The fixed points of all cells in one list, ordered by cell."""

    cell: np.ndarray  # index into the flattened grid
    states: np.ndarray  # [point, species]
    overrides: dict[str, np.ndarray]  # the grid's parameters at each point
    cells: int


class _Face(NamedTuple):
    present: np.ndarray
    equations: list[int]
    absent_amount: float
    # Absent species are made on it, except where their gains and losses cancel.
    is_crossed: bool = False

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
    require_autonomous(network)
    if len(network.species) > MAX_SPECIES:
        raise InputError(
            f"the model has {len(network.species)} species, and the search for fixed points can "
            f"handle at most {MAX_SPECIES}"
        )
    grid = dict(zip(grid, np.broadcast_arrays(*grid.values()), strict=True)) if grid else {}
    rows, cells = next(iter(grid.values())).shape if grid else (1, 1)
    if not rows:
        nowhere = {key: np.zeros(0) for key in grid}
        return Roots(np.zeros(0, np.int64), np.zeros((0, len(network.species))), nowhere, 0)
    balances = Balances(network, grid, 10 ** _decades(network)[1])
    laws, (address, constants) = balances.laws, balances.compile()
    constants, size = constants.reshape(rows, cells, -1), len(network.species)

    cell_parts, state_parts = [np.zeros(0, np.int64)], [np.zeros((0, size))]
    for face in _faces(balances):
        if face.is_determined:
            spread = _spread(network, min(starts, 4 * 32 ** len(face.present)), len(face.present))
            roots, found = _search_face(balances, address, constants, face, spread)
            filled = np.arange(roots.shape[2]) < found.reshape(-1, 1)
            cell_parts.append(np.nonzero(filled)[0])
            state_parts.append(roots.reshape(rows * cells, -1, size)[filled])

    cell, states = np.concatenate(cell_parts), np.concatenate(state_parts)
    # A face solves only as many equations as it has unknowns; the others must hold as well.
    holds = _is_balanced(network, states, {key: x.ravel()[cell] for key, x in grid.items()})
    holds &= np.all(
        np.abs(states @ laws.T - balances.totals) <= 1e-7 * (states @ np.abs(laws.T)), axis=1
    )
    order = np.lexsort([*states.T[::-1], (states > 0).sum(axis=1), cell])
    order = order[holds[order]]
    overrides = {key: values.ravel()[cell[order]] for key, values in grid.items()}
    return Roots(cell[order], states[order], overrides, rows * cells)


def _search_face(
    balances: Balances, address: int, constants: np.ndarray, face: _Face, starts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The roots [row, cell, root, species], and how many each cell has."""
    size, unknowns = len(balances.network.species), len(face.present)
    equations = size + len(balances.laws)
    for capacity in (8, 64, 256) if balances.grid else (256,):
        w = Work(
            residuals=address,
            constants=constants,
            present=face.present,
            equations=np.array(face.equations, np.int64),
            has_slopes=not balances.overflows,
            starts=starts,
            state=np.full(size, face.absent_amount),
            values=np.zeros((1 + size, equations)),
            shifted=np.zeros(equations),
            system=np.zeros((unknowns, unknowns + 1)),
            roots=np.zeros((*constants.shape[:2], capacity, size)),
            found=np.zeros(constants.shape[:2], np.int64),
        )
        bind_kernel("crossreg.methods.fixed_points.newton", w)()
        if w.found.max() < capacity or face.is_crossed:
            return w.roots, w.found
    raise SimulationError(
        f"the model has {capacity} or more fixed points, which is more than the search can hold"
    )


def require_autonomous(network: Network) -> None:
    if network.depends_on_time:
        raise InputError(
            "a model whose rates depend on time has no fixed points; it can be simulated, and "
            "solve_ode gives its mean field"
        )


def degenerate_faces(network: Network) -> list[tuple[str, ...]]:
    """Sets of present species among which fixed points, if any, form a line or surface."""
    faces = _faces(Balances(network, {}, 10 ** _decades(network)[1]))
    return [tuple(network.species[i] for i in f.present) for f in faces if not f.is_determined]


def _is_balanced(network: Network, states: np.ndarray, cells: dict[str, np.ndarray]) -> np.ndarray:
    rates, changes = network.derivatives.limits_of_rates(states, cells), network.stoichiometry.T
    drift = np.abs(rates @ changes)
    holds = np.all(drift <= 1e-7 * (np.abs(rates) @ np.abs(changes)), axis=1)
    if (doubtful := ~holds).any():
        others, chosen = states[doubtful], {key: values[doubtful] for key, values in cells.items()}
        # The terms within one rate may be what cancels, and a trace of a species is none.
        terms = network.derivatives.rates_with_errors(others, chosen)[1] / ROUNDING
        allowed = 1e-7 * np.abs(rates[doubtful]) @ np.abs(changes) + 1e-10 * terms @ np.abs(changes)
        losses = np.abs(np.diagonal(network.jacobian(others, chosen), axis1=1, axis2=2))
        allowed += np.nan_to_num(losses) * network.trace * (others == 0)
        holds[doubtful] = np.all(drift[doubtful] <= allowed, axis=1)
    return np.asarray(holds & ~np.any((states > 0) & (states <= network.trace), axis=1))


def _faces(balances: Balances) -> Iterator[_Face]:
    """Which reactions can fire on a face is read off scattered states and cells."""
    network, laws = balances.network, balances.laws
    size, reactions = len(network.species), len(network.reactions)
    evaluate = Evaluator([*balances.rates, *balances.fluxes])
    inside, parameters = _spread(network, _PROBES, size), balances.parameters(_PROBES)

    def at(masks: np.ndarray, absent_amount: float) -> np.ndarray:
        states = np.moveaxis(np.where(masks[:, None], inside, absent_amount), -1, 0)
        return evaluate(parameters | dict(zip(network.species, states, strict=True)))

    every_mask = np.array(list(itertools.product([False, True], repeat=size)))
    for masks in np.array_split(every_mask, 1 + len(every_mask) // 512):
        for mask, values in zip(masks, at(masks, 0), strict=True):
            absent_amount = 0.0
            if not mask.all() and np.isnan(values).any():
                absent_amount = _ALMOST_ABSENT * network.smallest_amount
                near = at(mask[None], absent_amount)[0]
                # What vanishes with the absent species does not fire.
                vanishes = np.abs(near) < 0.5 * np.abs(at(mask[None], 1e20 * absent_amount)[0])
                values = np.where(np.isnan(values), np.where(vanishes, 0, near), values)
            fires, flows = np.abs(values[:, :reactions]) > network.trace, values[:, reactions:] != 0
            stays_on_face = ~(fires @ (network.stoichiometry[~mask] != 0).T).any(axis=1)
            if not stays_on_face.any():
                yield from _crossed_face(balances, mask, flows.any(axis=0), absent_amount)
                continue
            live = balances.rows[
                :, flows[stays_on_face].any(axis=0) & ~balances.changes[~mask].any(axis=0)
            ]
            can_balance = (live > 0).any(axis=1) == (live < 0).any(axis=1)
            totals_fit = laws[:, mask].any(axis=1) | (balances.totals == 0)
            if can_balance.all() and totals_fit.all():
                conserved = [size + row for row in independent_rows(laws[:, mask])]
                yield _Face(np.flatnonzero(mask), independent_rows(live) + conserved, absent_amount)


def _crossed_face(
    balances: Balances, mask: np.ndarray, flows: np.ndarray, absent_amount: float
) -> Iterator[_Face]:
    """With a total substituted, a rate such as k (S0 - S - P) stops at one state of the face."""
    live, laws = balances.changes[:, flows], balances.laws
    can_balance = (live > 0).any(axis=1) == (live < 0).any(axis=1)
    if can_balance.all() and not any(reaction.is_net for reaction in balances.network.reactions):
        order, unknowns = np.argsort(~mask, kind="stable"), np.flatnonzero(mask)
        conserved = [len(mask) + row for row in independent_rows(laws[:, mask])]
        own = order[independent_rows(balances.rows[order][:, flows])].tolist()
        # There are more equations than unknowns. The others are checked afterwards.
        if len(equations := [*conserved, *own][: len(unknowns)]) == len(unknowns):
            yield _Face(unknowns, equations, absent_amount, is_crossed=True)


def _decades(network: Network) -> tuple[float, float]:
    """Starts lie between these powers of ten; Newton's method is free to leave them."""
    largest = math.log10(network.initial_state.max() or 1)
    return math.log10(network.smallest_amount) - 2, max(min(9, largest + 9), largest + 1)


def _spread(network: Network, count: int, dimensions: int) -> np.ndarray:
    """States that fill the range of starts evenly in log n: a Kronecker sequence."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37][:dimensions])
    low, high = _decades(network)
    return 10 ** (low + (high - low) * (np.outer(np.arange(1, count + 1), steps) % 1))
