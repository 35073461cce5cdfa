"""The coordinates in which a domain is dissected: those of the lattice, or turned by 45°.

If each jump changes one count by one, a diagonal separates two regions just as a row does, with
1/√2 as many states for its length. That saves nearly two thirds of the arithmetic. The site (i, j)
is then at (i + j, i − j + the highest j), and every other position is no site.
"""

from typing import NamedTuple

import numpy as np

from crossreg.methods.master_equation.lattice import Domain

_TURN = np.array([[1, 1], [1, -1]])


class Frame(NamedTuple):
    """The fields of `Work` that describe the coordinates."""

    is_turned: bool
    longest_jump: np.ndarray
    patch_bits: np.ndarray
    patches: np.ndarray


def gains_by_turning(jumps: np.ndarray) -> bool:
    straight, turned = (np.abs(steps).max(axis=0) for steps in (jumps, jumps @ _TURN))
    return bool(turned.prod() < 2 * straight.prod())


def frame_of(domain: Domain) -> Frame:
    box, jumps = domain.box, domain.lattice.jumps
    bits = int(box.tile_bits[0])
    # In a narrow box, whose tiles are no squares, a row is as short as a diagonal.
    if bits != box.tile_bits[1] or not gains_by_turning(jumps):
        return Frame(False, np.abs(jumps).max(axis=0), box.tile_bits, domain.kept.astype(np.uint8))
    side, corners = 1 << bits, domain.corners
    lowest = corners @ _TURN + [0, box.shape[1] - side]
    patches = np.zeros([(box.shape.sum() >> bits) + 3] * 2, np.uint8)
    # A turned tile is twice as wide, less one.
    for offset in np.ndindex(3, 3):
        reached = lowest + np.minimum(side * np.array(offset), 2 * side - 2)
        patches[tuple(reached.clip(min=0).T >> bits)] = 1
    return Frame(True, np.abs(jumps @ _TURN).max(axis=0), box.tile_bits, patches)
