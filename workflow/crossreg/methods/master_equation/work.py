"""The memory that Python and the kernel of the state reduction share."""

from typing import NamedTuple

import numpy as np

# What the kernel is asked to do, and what it returns.
FLOOD, DRAIN, COUNT, REDUCE, SPREAD, COLLECT = range(6)
PAUSED, FINISHED, BAD_RATE = range(3)
# A front's columns after those of its states: flows through the four walls of the box, into a
# tile that is left out and into a trap, then through each exit, then the time.
PRUNED, TRAPPED, LOST = range(4, 7)
# Places in `Work.counters`. The peaks and the totals say how much memory a reduction needs.
TASK, STATES, BAD_REACTION, TRAPS, DEPTH, PENDING, IDS_TOP, CELLS_TOP = range(8)
IDS_PEAK, CELLS_PEAK, WIDEST, FRONTS, KEPT_IDS, KEPT_CELLS, COUNTERS = range(8, 15)
# Places in `Work.measures`: the work so far, the longest mean time from a pivot to a later state or
# an end, and the fraction of those stays that leave the domain. Rates and probabilities below
# NEGLIGIBLE are dropped.
OPERATIONS, LONGEST, LEAK, NEGLIGIBLE = range(4)
# A row of `Work.nodes`: a rectangle and its separator, each as (i from, i to, j from, j to), how
# many of its halves have been entered, and how many fronts were pending before them.
RECTANGLE, SEPARATOR, ENTERED, EARLIER, NODE_FIELDS = 0, 4, 8, 9, 10
DEEPEST = 256
UNREACHED = -1
WIDEST_PANEL = 128


class Work(NamedTuple):
    multiply: int  # the address of BLAS's dgemm
    rates_at: int  # the address of the generated function, which takes `point` and fills `rates`
    constants: np.ndarray
    # The lattice. The site (i, j) has the counts origin + i basis[0] + j basis[1].
    origin: np.ndarray  # [species]
    basis: np.ndarray  # [axis, species]
    changes: np.ndarray  # [reaction, species]
    jumps: np.ndarray  # [reaction, axis]
    neighbours: np.ndarray  # [neighbour, axis]: the jumps and their reverses
    watched: np.ndarray  # [exit]: the species whose loss it is, or -1 for a condition
    # The address of a generated function of `after` that fills `conditions`, if any exit needs it.
    conditions_at: int
    spacing: int  # above 1 the lattice is coarse, and a reaction that cannot fire is no error
    # The domain. A state's id is its tile's number, followed by the bits of its place in the tile.
    shape: np.ndarray  # [axis]
    starts: np.ndarray  # [start, axis]: the initial state, then others to follow runs from
    tile_bits: np.ndarray  # [axis]
    tiles: np.ndarray  # the number of each, or -1 if it is left out
    corners: np.ndarray  # [tile, axis]
    places: np.ndarray  # [id]: UNREACHED, or else the state's place in the latest front with it
    # The dissection has coordinates of its own; see `turning.py`.
    is_turned: int
    longest_jump: np.ndarray  # [axis]
    patch_bits: np.ndarray  # [axis]
    patches: np.ndarray  # whether each may hold a state
    # The dissection, and a stack of what the fronts leave for their parents.
    nodes: np.ndarray  # [depth, field]
    pending: np.ndarray  # [front, (border states, start in ids, start in cells)]
    ids: np.ndarray  # also the queue of a flood
    cells: np.ndarray
    # The factors, if they are kept.
    fronts: np.ndarray  # [front, (pivots, states, start in kept_ids, start in kept_cells)]
    kept_ids: np.ndarray
    kept_cells: np.ndarray
    vector: np.ndarray  # [id], solved for in place
    rewards: np.ndarray  # [column after the states]
    counters: np.ndarray
    measures: np.ndarray
    # Scratch.
    point: np.ndarray
    rates: np.ndarray
    after: np.ndarray
    conditions: np.ndarray
    targets: np.ndarray  # [column of a front]
    panel: np.ndarray
    outflow: np.ndarray  # [row of a panel]
    blas_integers: np.ndarray
    blas_reals: np.ndarray
