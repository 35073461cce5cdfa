"""A rate that can be negative, as the difference of two parts that cannot."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from crossreg.model.expression import ONE, TIME, ZERO, Evaluator, Expr, fold, nodes
from crossreg.model.rounding import with_errors

Parts = tuple[Expr, Expr]


def scattered_states(species: Sequence[str], count: int, whole: bool = False) -> dict[str, Any]:
    """Probes for the sign of a rate: amounts of every size and ratio, some of them 0, and times."""
    random = np.random.default_rng(0)
    decades = random.uniform(-1 if whole else -24, 18, count)
    decades[::2] = random.uniform(-1, 3, len(decades[::2]))
    spread = random.choice([0.3, 2, 10], count) * random.normal(size=(len(species), count))
    amounts = 10 ** (decades + spread) * (random.random(spread.shape) > 0.15)
    states = dict(zip(species, np.rint(amounts) if whole else amounts, strict=True))
    return {**states, TIME: 10 ** random.uniform(-3, 6, count)}


def turn_negative(roots: Sequence[Expr], probes: Mapping[str, Any]) -> np.ndarray:
    """For each expression, whether it is negative at some probe by more than rounding."""
    negative = Evaluator(roots)(probes) < 0
    if negative.any():
        values, errors = with_errors(roots, probes)
        negative = values < -errors
    return np.asarray(negative.any(axis=0))


def as_written(rates: Sequence[Expr], probes: Mapping[str, Any]) -> list[Parts | None]:
    """The parts that multiplying out gives; None for a rate in which that does not isolate them."""
    split = _split(rates, probes, exactly=True)
    return [None if parts is _FAILED else parts for parts in split]


def anyhow(rates: Sequence[Expr], probes: Mapping[str, Any]) -> list[Parts]:
    """Parts for every rate. They have the right difference, but mean nothing by themselves."""
    return _split(rates, probes, exactly=False)


_FAILED: Parts = (Expr("name", leaf="no parts"), ZERO)


def _split(rates: Sequence[Expr], probes: Mapping[str, Any], exactly: bool) -> list[Parts]:
    if not turn_negative(rates, probes).any():
        return [(rate, ZERO) for rate in rates]
    every = nodes(rates)
    negative = dict(zip(every, turn_negative(every, probes), strict=True))
    positive = dict(zip(every, turn_negative([-node for node in every], probes), strict=True))

    def visit(node: Expr, args: list[Parts]) -> Parts:
        if not negative[node]:
            return node, ZERO
        if not positive[node]:
            return ZERO, node.args[0] if node.op == "neg" else -node
        operands = args[1:] if node.op == "where" else args
        parts = None if _FAILED in operands or not args else _multiplied_out(node, args)
        return parts or (_FAILED if exactly else _padded(node, args))

    return fold(rates, visit)


def _multiplied_out(node: Expr, args: list[Parts]) -> Parts | None:
    (a_plus, a_minus), (b_plus, b_minus) = args[0], args[-1]
    match node.op:
        case "add":
            return a_plus + b_plus, a_minus + b_minus
        case "sub":
            return a_plus + b_minus, a_minus + b_plus
        case "neg":
            return a_minus, a_plus
        case "mul":
            return a_plus * b_plus + a_minus * b_minus, a_plus * b_minus + a_minus * b_plus
        case "div" if b_minus is ZERO:
            return a_plus / b_plus, a_minus / b_plus
        case "div" if b_plus is ZERO:
            return a_minus / b_minus, a_plus / b_minus
        case "where":
            return _chosen(node.args[0], args[1], args[2])
    return None


def _padded(node: Expr, args: list[Parts]) -> Parts:
    """Both parts stay positive on both sides of a zero, so that their ratio has a logarithm."""
    match node.op:
        case "div":
            size = Expr("abs", node.args[1])
            plus, minus = args[0][0] / size, args[0][1] / size
            return _chosen(Expr("lt", node.args[1], ZERO), (minus, plus), (plus, minus))
        case "min" | "max":
            smaller, larger = node.args if node.op == "min" else node.args[::-1]
            return _chosen(Expr("le", smaller, larger), args[0], args[1])
    padding = ONE if node.args else ZERO
    return Expr("max", node, ZERO) + padding, Expr("max", -node, ZERO) + padding


def _chosen(test: Expr, yes: Parts, no: Parts) -> Parts:
    plus, minus = (a if a is b else Expr("where", test, a, b) for a, b in zip(yes, no, strict=True))
    return plus, minus
