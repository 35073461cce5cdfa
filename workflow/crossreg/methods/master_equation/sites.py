"""The part of the kernel that knows the lattice: ids, rates, and which states lead where."""

import numpy as np

from crossreg.codegen.numba_support import call_generated, kernel
from crossreg.methods.master_equation import work
from crossreg.methods.master_equation.work import UNREACHED, Work

_REACHED, _DRAINS = 0, 1


@kernel
def id_of(w: Work, i: int, j: int) -> int:
    """Outside the domain, -1 less the column that takes the flow to there."""
    if i < 0 or i >= w.shape[0]:
        return -1 if i < 0 else -2
    if j < 0 or j >= w.shape[1]:
        return -3 if j < 0 else -4
    a, b = w.tile_bits[0], w.tile_bits[1]
    tile = np.int64(w.tiles[i >> a, j >> b])
    if tile < 0:
        return -1 - work.PRUNED
    return (tile << a | i & (1 << a) - 1) << b | j & (1 << b) - 1


@kernel
def state_at(w: Work, i: int, j: int) -> int:
    """The id of a state that can be reached, or else a negative number."""
    state = id_of(w, i, j)
    return state if state < 0 or w.places[state] != UNREACHED else -1


@kernel
def site_of(w: Work, state: int) -> tuple[int, int]:
    a, b = w.tile_bits[0], w.tile_bits[1]
    tile, i, j = state >> a + b, state >> b & (1 << a) - 1, state & (1 << b) - 1
    return w.corners[tile, 0] + i, w.corners[tile, 1] + j


@kernel
def load_rates(w: Work, i: int, j: int) -> None:
    for species in range(len(w.point)):
        count = w.origin[species] + i * w.basis[0, species] + j * w.basis[1, species]
        w.point[species] = np.rint(count)
    call_generated(w.rates_at, (w.point, w.constants, w.rates))
    if w.spacing > 1:
        for reaction in range(len(w.rates)):
            if not _can_fire(w, reaction):
                w.rates[reaction] = 0


@kernel
def _can_fire(w: Work, reaction: int) -> bool:
    valid = 0 < w.rates[reaction] < np.inf
    for species in range(len(w.point)):
        if valid and w.point[species] + w.spacing * w.changes[reaction, species] < 0:
            return w.spacing > 1 and _exit_of(w, reaction) >= 0
    return valid


@kernel
def _exit_of(w: Work, reaction: int) -> int:
    """A coarse jump is taken in its single steps, or it could leap over a narrow condition."""
    for step in range(1 if w.conditions_at else w.spacing, w.spacing + 1):
        if w.conditions_at:
            for species in range(len(w.point)):
                w.after[species] = w.point[species] + step * w.changes[reaction, species]
            call_generated(w.conditions_at, (w.after, w.constants, w.conditions))
        for index in range(len(w.watched)):
            lost = w.watched[index]
            if lost < 0 and w.conditions[index] != 0:
                return index
            if lost >= 0 and w.point[lost] + step * w.changes[reaction, lost] <= 0:
                return index
    return -1


@kernel
def target_of(w: Work, i: int, j: int, reaction: int) -> int:
    """As `id_of`, for where a reaction leads from the site whose rates are loaded."""
    lost = _exit_of(w, reaction)
    if lost >= 0:
        return -1 - work.LOST - lost
    return id_of(w, i + w.jumps[reaction, 0], j + w.jumps[reaction, 1])


@kernel
def flood(w: Work) -> int:
    """Mark and count the states that the start leads to."""
    w.ids[0], done, found = id_of(w, w.starts[0, 0], w.starts[0, 1]), 0, 1
    w.places[w.ids[0]] = _REACHED
    while done < found:
        i, j = site_of(w, w.ids[done])
        load_rates(w, i, j)
        for reaction in range(len(w.rates)):
            if w.rates[reaction] == 0:
                continue
            if not _can_fire(w, reaction):
                w.counters[work.BAD_REACTION] = reaction
                return work.BAD_RATE
            target = target_of(w, i, j, reaction)
            if target >= 0 and w.places[target] == UNREACHED:
                w.places[target], w.ids[found] = _REACHED, target
                found += 1
        done += 1
    w.counters[work.STATES] = found
    return work.FINISHED


@kernel
def drain(w: Work) -> int:
    """Count the states from which the domain can be left."""
    done = found = 0
    for state in range(len(w.places)):
        if w.places[state] != UNREACHED:
            w.places[state] = _REACHED
            if _leads_to(w, state, -1):
                w.places[state], w.ids[found] = _DRAINS, state
                found += 1
    while done < found:
        i, j = site_of(w, w.ids[done])
        for k in range(len(w.neighbours)):
            source = state_at(w, i + w.neighbours[k, 0], j + w.neighbours[k, 1])
            if source >= 0 and w.places[source] == _REACHED and _leads_to(w, source, w.ids[done]):
                w.places[source], w.ids[found] = _DRAINS, source
                found += 1
        done += 1
    w.counters[work.STATES] = found
    return work.FINISHED


@kernel
def _leads_to(w: Work, source: int, target: int) -> bool:
    """In one jump. A target of -1 is anywhere outside."""
    i, j = site_of(w, source)
    load_rates(w, i, j)
    for reaction in range(len(w.rates)):
        if w.rates[reaction] > 0 and max(target_of(w, i, j, reaction), -1) == target:
            return True
    return False
