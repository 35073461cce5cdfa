"""Derivatives of rate expressions, and their preparation for the kernels."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from crossreg.model.expression import (
    LOGARITHMS,
    ONE,
    ZERO,
    Evaluator,
    Expr,
    fold,
    name,
    names_in,
    nodes,
    number,
    substitute,
)

LARGEST_UNROLLED_POWER = 1024


def differentiate(roots: Sequence[Expr], variable: str) -> list[Expr]:
    """The chain rule, node by node, so that derivatives share work with the rates."""
    return list(_derivatives(tuple(roots), variable))


@lru_cache(maxsize=128)
def _derivatives(roots: tuple[Expr, ...], variable: str) -> list[Expr]:
    def visit(node: Expr, slopes: list[Expr]) -> Expr:
        if node is name(variable):
            return ONE
        if all(slope is ZERO for slope in slopes):
            return ZERO
        a, b, da, db = node.args[0], node.args[-1], slopes[0], slopes[-1]
        match node.op:
            case "add":
                return da + db
            case "sub":
                return da - db
            case "neg":
                return -da
            case "mul":
                return da * b + a * db
            case "div":
                return (da - node * db) / b
            case "pow":
                return b * Expr("pow", a, b - ONE) * da + node * Expr("log", a) * db
            case "exp":
                return node * da
            case "log" | "log2" | "log10":
                return da / (a * number(math.log(LOGARITHMS[node.op])))
            case "tanh":
                # 1 - tanh² would lose every digit where tanh is near 1.
                decay = Expr("exp", number(-2) * Expr("abs", a))
                return number(4) * decay / ((ONE + decay) * (ONE + decay)) * da
            case "sqrt":
                return da / (node + node)
            case "sin":
                return Expr("cos", a) * da
            case "cos":
                return -Expr("sin", a) * da
            case "abs":
                return Expr("where", Expr("lt", a, ZERO), -da, da)
            case "min":
                return Expr("where", Expr("le", a, b), da, db)
            case "max":
                return Expr("where", Expr("lt", a, b), db, da)
            case "where":
                return Expr("where", a, slopes[1], slopes[2])
            case "floor" | "ceil" | "lt" | "le" | "eq":
                return ZERO
        raise NotImplementedError(node.op)

    return fold(roots, visit)


def unroll_powers(roots: Sequence[Expr], constants: Mapping[str, float]) -> list[Expr]:
    """Turn powers whose exponent is a constant whole number into products, which vectorise."""

    in_exponents = _names_in_exponents(tuple(roots)) & constants.keys()
    exponents = tuple((key, float(constants[key])) for key in sorted(in_exponents))
    return list(_unrolled(tuple(roots), frozenset(constants), exponents))


@lru_cache(maxsize=32)
def _names_in_exponents(roots: tuple[Expr, ...]) -> set[str]:
    return names_in(node.args[1] for node in nodes(roots) if node.op == "pow")


@lru_cache(maxsize=32)  # the points of a map differ in no exponent
def _unrolled(
    roots: tuple[Expr, ...], constants: frozenset[str], values: tuple[tuple[str, float], ...]
) -> list[Expr]:
    def visit(node: Expr, args: list[Expr]) -> Expr:
        if node.op == "pow" and names_in(args[1:]) <= constants:
            exponent = float(Evaluator(args[1:])(dict(values))[0])
            is_whole = exponent.is_integer() and abs(exponent) <= LARGEST_UNROLLED_POWER
            if is_whole and not names_in(args[:1]) <= constants:
                product = repeated_product(args[0], abs(int(exponent)))
                return product if exponent >= 0 else ONE / product
        return Expr(node.op, *args, leaf=node.leaf)

    return fold(roots, visit)


def repeated_product(base: Expr, exponent: int) -> Expr:
    if exponent == 0:
        return ONE
    half = repeated_product(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


def hoist_constants(
    roots: Sequence[Expr], variables: Collection[str]
) -> tuple[list[Expr], list[Expr]]:
    """Take out the largest parts that hold parameters but none of `variables`.

    Returns the expressions with those parts named "#0", "#1", ..., and the parts. A kernel reads
    them from an array, so a new parameter value needs no new kernel.
    """
    hoisted, parts = _hoisted(tuple(roots), tuple(variables))
    return list(hoisted), list(parts)


@lru_cache(maxsize=32)
def _hoisted(roots: tuple[Expr, ...], variables: tuple[str, ...]) -> tuple[list[Expr], list[Expr]]:
    varying: set[Expr] = set()
    for node in nodes(roots):
        if node.leaf in variables or varying.intersection(node.args):
            varying.add(node)
    operands = [arg for node in nodes(roots) if node in varying for arg in node.args]
    parts = [
        node
        for node in dict.fromkeys([*operands, *roots])
        if node not in varying and node.op != "number"
    ]
    return substitute(roots, {part: name(f"#{i}") for i, part in enumerate(parts)}), parts


def weighted_sum(weights: Sequence[float], terms: Sequence[Expr]) -> Expr:
    return sum((number(w) * term for w, term in zip(weights, terms, strict=True) if w), ZERO)
