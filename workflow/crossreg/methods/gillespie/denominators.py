"""Rates without their division, for which every step would have to wait.

A step only compares rates with a random target, so both may be multiplied by their denominator.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from crossreg.model.calculus import repeated_product
from crossreg.model.expression import ONE, Evaluator, Expr, fold, names_in, nodes
from crossreg.model.scale import MAX_COUNT

# The factor stays within these at any counts, so that its product with a rate is a normal double.
_LEAST_FACTOR, _LARGEST_FACTOR = 1e-100, 1e150


class Cleared(NamedTuple):
    """Rates by their reaction's index."""

    plain: dict[int, Expr]
    scaled: dict[int, Expr]  # times the factor
    factor: Expr

    @property
    def order(self) -> list[int]:
        """In which the reactions divide up the uniformisation rate."""
        return [*self.plain, *self.scaled]


def without_denominator(
    rates: Sequence[Expr], species: Sequence[str], constants: Mapping[str, float]
) -> Cleared:
    """The factor is a power of the one denominator that holds counts, if there is just one."""
    cleared = _cleared(tuple(rates), tuple(species), tuple(constants))
    if cleared and can_clear(rates, species, constants):
        return cleared
    return Cleared(dict(enumerate(rates)), {}, ONE)


def can_clear(
    rates: Sequence[Expr], species: Sequence[str], constants: Mapping[str, Any]
) -> np.ndarray:
    """The constants may be arrays."""
    if not (cleared := _cleared(tuple(rates), tuple(species), tuple(constants))):
        return np.array(False)
    least, largest = (
        Evaluator([cleared.factor])({**constants, **dict.fromkeys(species, end)})[..., 0]
        for end in (0, 2.0 * MAX_COUNT)
    )
    is_safe = (least >= _LEAST_FACTOR) & (largest <= _LARGEST_FACTOR)
    # With no negative part, the factor rises with every count.
    for key in names_in([cleared.factor]) & constants.keys():
        is_safe &= constants[key] >= 0
    return is_safe


@lru_cache(maxsize=32)
def _cleared(
    rates: tuple[Expr, ...], species: tuple[str, ...], constants: tuple[str, ...]
) -> Cleared | None:
    divisors = {node.args[1] for node in nodes(rates) if node.op == "div"}
    varying = [divisor for divisor in divisors if not names_in([divisor]) <= {*constants}]
    if len(varying) != 1 or not all(_rises(node, species + constants) for node in nodes(varying)):
        return None
    (divisor,) = varying

    # A fraction is its numerator, and the power of the divisor under it.
    def expanded(fraction: tuple[Expr, int], power: int) -> Expr:
        return fraction[0] * repeated_product(divisor, power - fraction[1])

    def as_fraction(node: Expr, args: list[tuple[Expr, int]]) -> tuple[Expr, int]:
        powers = [power for _, power in args]
        if node.op == "div" and node.args[1] is divisor:
            return args[0][0], powers[0] + 1
        if not any(powers):
            return node, 0
        if node.op == "mul":
            return args[0][0] * args[1][0], sum(powers)
        if node.op in ("add", "sub", "neg"):
            return Expr(node.op, *(expanded(arg, max(powers)) for arg in args)), max(powers)
        if node.op == "div":
            return args[0][0] / args[1][0], powers[0]
        raise NotImplementedError(node.op)

    try:
        fractions = fold(rates, as_fraction)
    except NotImplementedError:
        return None
    highest = max(power for _, power in fractions)
    return Cleared(
        {j: rate for j, (rate, power) in enumerate(fractions) if not power},
        {j: expanded(fraction, highest) for j, fraction in enumerate(fractions) if fraction[1]},
        repeated_product(divisor, highest),
    )


def _rises(node: Expr, names: tuple[str, ...]) -> bool:
    if node.args:
        return node.op in ("add", "mul", "div")
    return bool(node.leaf in names if node.op == "name" else node.leaf >= 0)
