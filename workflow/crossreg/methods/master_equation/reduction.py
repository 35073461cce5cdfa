"""State reduction on one domain. A run that leaves the domain ends there."""

import ctypes
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from crossreg.codegen.kernel import bind_kernel
from crossreg.codegen.lowering import compile_expressions
from crossreg.methods.master_equation import work
from crossreg.methods.master_equation.attractors import further_starts
from crossreg.methods.master_equation.lattice import Domain
from crossreg.methods.master_equation.outcome import Outcome
from crossreg.methods.master_equation.result import cannot_fire
from crossreg.methods.master_equation.turning import frame_of
from crossreg.model.calculus import hoist_constants
from crossreg.model.expression import Evaluator

# Products of larger numbers are not subnormal. Dropping smaller ones changes no short lifetime.
_NEGLIGIBLE, _SHORT = 1e-150, 1e100


class Reduction:
    """Making one finds the states and counts the work, in a small part of the time to `solve`."""

    def __init__(self, domain: Domain) -> None:
        self.domain, self.w = domain, _prepare(domain)
        w, network = self.w, domain.lattice.network
        if self._flood(work.FLOOD) == work.BAD_RATE:
            reaction = w.counters[work.BAD_REACTION]
            raise cannot_fire(network, reaction, w.rates[reaction], w.point)
        self.states, self.is_trapped = int(w.counters[work.STATES]), False
        ids = domain.ids_of_note()
        ids = ids[w.places[ids] != work.UNREACHED]
        # The attractors that runs do not get near to within the domain.
        further, self.missed = further_starts(
            network, domain.counts_of(ids), domain.lattice.attractors, domain.lattice.spacing
        )
        self.w = w = w._replace(starts=np.vstack([w.starts, domain.sites_of(ids[further])]))
        self._dissect(work.COUNT, w)
        self._needs, self.operations = w.counters.copy(), float(w.measures[work.OPERATIONS])

    def megabytes(self, keep_factors: bool = False) -> float:
        doubles = self._needs[work.CELLS_PEAK] + work.WIDEST_PANEL * self._needs[work.WIDEST]
        if keep_factors:
            doubles += self._needs[work.KEPT_CELLS] + self._needs[work.KEPT_IDS]
        return float(8 * doubles + self.w.places.nbytes) / 1e6

    def solve(
        self, keep_factors: bool = False, progress: Callable[[float], object] | None = None
    ) -> Outcome:
        """The parts of the edge are the four walls, and then the tiles that are left out."""
        needs = self._needs
        w = self.w._replace(
            ids=np.empty(needs[work.IDS_PEAK], np.int32),
            cells=np.empty(needs[work.CELLS_PEAK]),
            fronts=np.empty((keep_factors * needs[work.FRONTS], 4), np.int64),
            kept_ids=np.empty(keep_factors * needs[work.KEPT_IDS], np.int32),
            kept_cells=np.empty(keep_factors * needs[work.KEPT_CELLS]),
            targets=np.empty(needs[work.WIDEST], np.uint32),
            panel=np.empty(work.WIDEST_PANEL * needs[work.WIDEST]),
        )
        for negligible in (_NEGLIGIBLE, 0):
            w.measures[work.NEGLIGIBLE] = negligible
            self._dissect(work.REDUCE, w, progress)
            rows = w.cells[: len(w.starts) * len(w.rewards)].reshape(len(w.starts), -1).copy()
            longest = w.measures[work.LONGEST]
            if longest < _SHORT and rows[:, -1].max() < _SHORT and not w.counters[work.TRAPS]:
                break
        if keep_factors:
            self.w = w._replace(cells=np.empty(0))
        self.is_trapped = bool(rows[:, work.TRAPPED].any())
        leaks, lost = rows[:, : work.TRAPPED], rows[:, work.LOST : -1]
        return Outcome(leaks, lost, rows[:, -1], longest, w.measures[work.LEAK])

    def has_trap(self) -> bool:
        """Whether there is a state from which no run ever ends."""
        self._flood(work.DRAIN)
        return bool(self.w.counters[work.STATES] < self.states)

    @property
    def ids(self) -> np.ndarray:
        """Of the states, in the order that the vectors below have."""
        return np.flatnonzero(self.w.places != work.UNREACHED)

    @property
    def at_starts(self) -> Iterator[np.ndarray]:
        sites = self.domain.sites_of(self.ids)
        return (1.0 * (sites == start).all(axis=1) for start in self.w.starts)

    def occupation(self, starts: np.ndarray) -> np.ndarray:
        """The mean time in each state, of runs with these starts. It needs the factors."""
        return self._sweep(work.SPREAD, starts)

    def times_left(self, in_a_trap: float) -> np.ndarray:
        """The mean time of a run from each state. It needs the factors."""
        self.w.rewards[[work.TRAPPED, -1]] = in_a_trap, 1
        return self._sweep(work.COLLECT, 0.0)

    def _sweep(self, task: int, values: np.ndarray | float) -> np.ndarray:
        w, ids = self.w._replace(vector=np.zeros(len(self.w.places))), self.ids
        w.vector[ids] = values
        _bind(task, w)()
        return w.vector[ids]

    def _flood(self, task: int) -> int:
        return _bind(task, self.w._replace(ids=np.empty(len(self.w.places), np.int32)))()

    def _dissect(
        self, task: int, w: work.Work, progress: Callable[[float], object] | None = None
    ) -> None:
        w.counters[:] = w.measures[: work.NEGLIGIBLE] = w.nodes[:] = 0
        w.nodes[0, [1, 3]] = w.shape.sum() if w.is_turned else w.shape
        resume = _bind(task, w)
        while resume() == work.PAUSED:
            if progress:
                progress(w.measures[work.OPERATIONS] / self.operations)


def _bind(task: int, w: work.Work) -> Callable[[], int]:
    w.counters[work.TASK] = task
    return bind_kernel("crossreg.methods.master_equation.driver", w)


@cache
def _dgemm() -> int:
    from scipy.linalg import cython_blas

    capsule, api = cython_blas.__pyx_capi__["dgemm"], ctypes.pythonapi
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
    unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    if not name_of(capsule).startswith(b"void (char *, char *, int *,"):
        raise RuntimeError("SciPy's BLAS does not take 32-bit integers")
    return int(unwrap(("PyCapsule_GetPointer", api))(capsule, name_of(capsule)))


def _prepare(domain: Domain) -> work.Work:
    lattice, box, network = domain.lattice, domain.box, domain.lattice.network
    rates, constants = hoist_constants(
        network.guard(network.rates_in_run, network.species), network.species
    )
    exits, indices = lattice.exits, {key: i for i, key in enumerate(network.species)}
    jumps, corners = np.ascontiguousarray(lattice.jumps), domain.corners
    neighbours = np.unique(np.vstack([jumps, -jumps]), axis=0)
    numbers = np.cumsum(domain.kept, dtype=np.int32).reshape(domain.kept.shape) * domain.kept
    return work.Work(
        multiply=_dgemm(),
        rates_at=compile_expressions(rates, network.species),
        constants=Evaluator(constants)(network.parameters),
        origin=lattice.origin + box.low @ lattice.basis,
        basis=np.ascontiguousarray(lattice.basis),
        changes=np.ascontiguousarray(network.stoichiometry.T),
        jumps=jumps,
        neighbours=neighbours[neighbours.any(axis=1)],
        **frame_of(domain)._asdict(),
        watched=np.array([indices.get(key, -1) for key in exits.conditions], np.int64),
        conditions_at=compile_expressions([*exits.conditions.values()], network.species)
        if exits.thresholds
        else 0,
        spacing=lattice.spacing,
        shape=box.shape,
        starts=(lattice.start - box.low).astype(np.int64)[None],
        tile_bits=box.tile_bits,
        tiles=numbers - np.int32(1),
        corners=corners,
        places=np.full(len(corners) << box.tile_bits.sum(), work.UNREACHED, np.int32),
        nodes=np.zeros((work.DEEPEST, work.NODE_FIELDS), np.int64),
        pending=np.zeros((work.DEEPEST, 3), np.int64),
        ids=np.empty(0, np.int32),
        cells=np.empty(0),
        fronts=np.empty((0, 4), np.int64),
        kept_ids=np.empty(0, np.int32),
        kept_cells=np.empty(0),
        vector=np.empty(0),
        rewards=np.zeros(work.LOST + len(exits) + 1),
        counters=np.zeros(work.COUNTERS, np.int64),
        measures=np.zeros(4),
        point=np.zeros(len(network.species)),
        rates=np.zeros(len(rates)),
        after=np.zeros(len(network.species)),
        conditions=np.zeros(len(exits)),
        targets=np.empty(0, np.uint32),
        panel=np.empty(0),
        outflow=np.empty(work.WIDEST_PANEL),
        # The first holds the letter N, for no transposition, in whichever byte BLAS reads.
        blas_integers=np.frombuffer(b"N" * 28, np.int32).copy(),
        blas_reals=np.empty(2),
    )
