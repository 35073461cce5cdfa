"""Upper bounds on rates over a stretch of time, by interval arithmetic."""

import math
from collections.abc import Sequence
from functools import partial, reduce

from crossreg.model.expression import ONE, TIME, ZERO, Expr, fold, name, number

Interval = tuple[Expr, Expr]
_INFINITY = number(math.inf)


def upper_bounds(rates: Sequence[Expr], until: Expr) -> list[Expr]:
    """Expressions in t and the state that no rate exceeds between t and `until`."""

    def visit(node: Expr, args: list[Interval]) -> Interval:
        if node is name(TIME):
            return node, until
        if all(low is high for low, high in args):
            return node, node
        return _interval(node, args)

    return [high for _, high in fold(rates, visit)]


def _interval(node: Expr, args: list[Interval]) -> Interval:
    op, (a_low, a_high), (b_low, b_high) = node.op, args[0], args[-1]
    match op:
        case "add" | "min" | "max" | "exp" | "log" | "sqrt" | "floor" | "ceil":
            lows, highs = zip(*args, strict=True)
            if op in ("log", "sqrt"):
                lows = (Expr("max", a_low, ZERO),)
            return Expr(op, *lows), Expr(op, *highs)
        case "sub":
            return a_low - b_high, a_high - b_low
        case "neg":
            return -a_high, -a_low
        case "mul":
            return _hull([a * b for a in args[0] for b in args[1]])
        case "div":
            low, high = _hull([a / b for a in args[0] for b in args[1]])
            pole = Expr("le", b_low, ZERO) * Expr("le", ZERO, b_high)
            return Expr("where", pole, -_INFINITY, low), Expr("where", pole, _INFINITY, high)
        case "pow":
            # Whole powers are products by now, so a negative base has no value anyway.
            bases = (Expr("max", a_low, ZERO), a_high)
            return _hull([Expr(op, a, b) for a in bases for b in args[1]])
        case "abs":
            return _hull([a_low, -a_high, ZERO])[1], Expr("max", -a_low, a_high)
        case "sin" | "cos":
            return number(-1), ONE
        case "lt" | "le":
            return Expr(op, a_high, b_low), Expr(op, a_low, b_high)
        case "eq":
            return ZERO, Expr("le", a_low, b_high) * Expr("le", b_low, a_high)
        case "where":
            never = Expr("eq", a_low, ZERO) * Expr("eq", a_high, ZERO)
            always = Expr("lt", ZERO, a_low) + Expr("lt", a_high, ZERO)
            low, high = (
                Expr("where", always, yes, Expr("where", never, no, Expr(pick, yes, no)))
                for pick, yes, no in zip(("min", "max"), args[1], args[2], strict=True)
            )
            return low, high
    raise NotImplementedError(op)


def _hull(values: list[Expr]) -> Interval:
    unique = list(dict.fromkeys(values))
    return reduce(partial(Expr, "min"), unique), reduce(partial(Expr, "max"), unique)
