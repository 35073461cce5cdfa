"""The limit of an expression where doubles give none: at 0/0, past an overflow or on a kink.

It is evaluated in long decimals, a hair away from the state, from several sides and at two
distances. If those values do not agree there is no limit, and the result is NaN.
"""

import decimal
import math
import operator
from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from crossreg.model.expression import ZERO, Evaluator, Expr, nodes

# Digits enough for the cancellation in a second derivative of (1 - exp(-x)) / x.
_CONTEXT = decimal.Context(prec=160, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])
_FAR, _NEAR = Decimal("1e-20"), Decimal("1e-35")
_NAN = Decimal("nan")


def _wave(function: Callable[[float], float], first_power: int) -> Callable[[Decimal], Decimal]:
    def evaluate(x: Decimal) -> Decimal:
        if abs(x) < _FAR.sqrt():
            term = total = x if first_power else Decimal(1)
            for n in range(first_power + 2, 18, 2):
                term *= -x * x / (n * (n - 1))
                total += term
            return total
        return Decimal(function(float(x))) if math.isfinite(x) else _NAN

    return evaluate


def _tanh(x: Decimal) -> Decimal:
    if abs(x) < _NEAR**3:
        return x
    with decimal.localcontext(_CONTEXT, prec=300):
        decay = (-2 * abs(x)).exp()
        return ((1 - decay) / (1 + decay)).copy_sign(x)


_OPERATIONS: dict[str, Callable[..., Decimal]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "pow": lambda a, b: a**b if b else Decimal(1),
    "exp": Decimal.exp,
    "log": Decimal.ln,
    "log2": lambda a: a.ln() / Decimal(2).ln(),
    "log10": Decimal.log10,
    "tanh": _tanh,
    "sqrt": Decimal.sqrt,
    "sin": _wave(math.sin, 1),
    "cos": _wave(math.cos, 0),
    "abs": abs,
    "floor": lambda a: a.to_integral_value(decimal.ROUND_FLOOR),
    "ceil": lambda a: a.to_integral_value(decimal.ROUND_CEILING),
    "min": lambda a, b: a if a.is_nan() or a <= b else b,
    "max": lambda a, b: a if a.is_nan() or a >= b else b,
    "lt": lambda a, b: Decimal(a < b),
    "le": lambda a, b: Decimal(a <= b),
    "eq": lambda a, b: Decimal(a == b),
    "where": lambda test, yes, no: yes if test else no,
}


def take_limits(
    roots: Sequence[Expr],
    values: Mapping[str, Any],
    wanted: np.ndarray,
    species: Collection[str],
    unit: float,
    on_kink: bool = False,
) -> list[float]:
    """The limits at the places where `wanted`, in the shape of an Evaluator's result, is true.

    Absent species approach 0 from above, from far below the amount `unit`.
    """
    spread = {key: np.broadcast_to(value, wanted.shape[:-1]) for key, value in values.items()}
    limits: list[float] = []
    for place in map(tuple, np.argwhere(wanted.any(axis=-1))):
        chosen = [roots[i] for i in np.flatnonzero(wanted[place]).tolist()]
        ordered = nodes(chosen)
        used = [node.leaf for node in ordered if node.op == "name"]
        exact = {key: Decimal(float(spread[key][place])) for key in used}
        # After a mere overflow, the wider range is enough.
        with decimal.localcontext(_CONTEXT, prec=30):
            direct = [_NAN] if on_kink else _evaluate(ordered, chosen, exact)
        if all(value.is_finite() for value in direct):
            limits += map(float, direct)
            continue
        moved = [key for key in used if key in species]
        with decimal.localcontext(_CONTEXT):
            far, near = (
                [
                    _evaluate(ordered, chosen, exact | _beside(exact, moved, side, step, unit))
                    for side in range(3 if len(moved) > 1 else 2)
                ]
                for step in (_FAR, _NEAR)
            )
            limits += map(_agreed, zip(*far, strict=True), zip(*near, strict=True))
    return limits


def kink_detector(roots: Sequence[Expr], species: Collection[str]) -> Evaluator | None:
    """One value for each min, abs, comparison and so on of the species: 0 where it switches."""
    varying: set[Expr] = set()
    gaps = []
    for node in nodes(roots):
        if node.leaf in species or varying.intersection(node.args):
            varying.add(node)
            if node.op in ("min", "max", "lt", "le", "eq"):
                gaps.append(node.args[0] - node.args[1])
            elif node.op in ("floor", "ceil"):
                gaps.append(node - node.args[0])
            elif node.op == "abs" or (node.op == "where" and _is_quantity(node.args[0], varying)):
                gaps.append(node.args[0])
    return Evaluator([gap for gap in gaps if gap is not ZERO]) if gaps else None


def _is_quantity(test: Expr, varying: set[Expr]) -> bool:
    """As in where(X, …), which switches at X = 0, and unlike a test made of comparisons."""
    return test in varying and not any(n.op in ("lt", "le", "eq") for n in nodes([test]))


def _beside(
    exact: Mapping[str, Decimal], moved: list[str], side: int, step: Decimal, unit: float
) -> dict[str, Decimal]:
    state = {}
    for i, key in enumerate(moved, start=1):
        shift = step * (i, -(i**3), (-1) ** i * (len(moved) + 1 - i) ** 3)[side]
        state[key] = exact[key] * (1 + shift) if exact[key] else abs(shift) * Decimal(unit)
    return state


def _evaluate(ordered: list[Expr], roots: list[Expr], values: dict[str, Decimal]) -> list[Decimal]:
    known: dict[Expr, Decimal] = {}
    for node in ordered:
        if node.args:
            known[node] = _OPERATIONS[node.op](*[known[arg] for arg in node.args])
        else:
            known[node] = values[node.leaf] if node.op == "name" else Decimal(node.leaf)
    return [known[root] for root in roots]


def _agreed(far: Sequence[Decimal], near: Sequence[Decimal]) -> float:
    if not all(value.is_finite() for value in (*far, *near)):
        return math.nan
    if all(abs(value - near[0]) <= abs(near[0]) / 10**6 for value in (*far, *near)):
        return float(near[0])
    vanishes = all(30 * abs(b) <= abs(a) for a, b in zip(far, near, strict=True))
    return 0.0 if vanishes else math.nan
