"""Bounds on rates over a stretch of time, by interval arithmetic."""

import math
from collections.abc import Mapping, Sequence
from functools import partial, reduce

from crossreg.model.expression import ONE, TIME, ZERO, Expr, fold, name, nodes, number

Interval = tuple[Expr, Expr]
_INFINITY = number(math.inf)


def upper_bounds(rates: Sequence[Expr], until: Expr, tight: bool = False) -> list[Expr]:
    """Expressions in t and the state that no rate exceeds between t and `until`."""
    return [high for _, high in intervals(rates, until, tight)]


def intervals(roots: Sequence[Expr], until: Expr, tight: bool) -> list[Interval]:
    """The loose bounds must stay as they are: a seed's runs depend on them."""

    def visit(node: Expr, args: list[Interval]) -> Interval:
        if node is name(TIME):
            return node, until
        if all(low is high for low, high in args):
            return node, node
        return (tight and _tighter(node, args)) or _interval(node, args)

    return fold(roots, visit)


def may_hold(condition: Expr, ranges: Mapping[Expr, Interval]) -> Expr:
    """Not 0 if the condition may be true with these names in their ranges."""

    def visit(node: Expr, args: list[Interval]) -> Interval:
        if all(low is high for low, high in args):
            return ranges.get(node, (node, node))
        return _interval(node, args)

    # Other operations could give a bound that is NaN, with which every comparison fails.
    plain = {"name", "number", "add", "sub", "neg", "mul", "min", "max", "lt", "le", "eq"}
    is_plain = all(node.op in plain for node in nodes([condition]))
    return fold([condition], visit)[0][1] if is_plain else ONE


def _tighter(node: Expr, args: list[Interval]) -> Interval | None:
    low, high = args[0]
    if node.op == "mul" and node.args[0] is node.args[1]:
        least, most = _interval(Expr("abs", node.args[0]), args[:1])
        return least * least, most * most
    if node.op == "pow" and args[1][0] is args[1][1]:
        # A whole exponent that an event sets, or that is too large to unroll, allows any base.
        ends = [Expr("pow", base, node.args[1]) for base in (low, high)]
        nearest_zero = Expr("pow", Expr("min", Expr("max", low, ZERO), high), node.args[1])
        ends = [Expr("where", Expr("eq", end, end), end, nearest_zero) for end in ends]
        return _hull([*ends, nearest_zero])
    if node.op == "eq":
        always = Expr("le", high, args[1][0]) * Expr("le", args[1][1], low)
        return always, _interval(node, args)[1]
    if node.op in ("sin", "cos"):
        least, most = _hull([Expr(node.op, low), Expr(node.op, high)])
        crest = math.pi / 2 if node.op == "sin" else 0
        return (
            Expr("where", _passes(low, high, crest + math.pi), number(-1), least),
            Expr("where", _passes(low, high, crest), ONE, most),
        )
    return None


def _passes(low: Expr, high: Expr, angle: float) -> Expr:
    """Whether the interval holds that angle, give or take whole turns."""
    first, last = ((end - number(angle)) / number(2 * math.pi) for end in (low, high))
    return Expr("le", Expr("ceil", first), last)


def _interval(node: Expr, args: list[Interval]) -> Interval:
    op, (a_low, a_high), (b_low, b_high) = node.op, args[0], args[-1]
    match op:
        case "log" | "log2" | "log10" | "sqrt":
            return Expr(op, Expr("max", a_low, ZERO)), Expr(op, a_high)
        case "add" | "min" | "max" | "exp" | "tanh" | "floor" | "ceil":
            lows, highs = zip(*args, strict=True)
            return Expr(op, *lows), Expr(op, *highs)
        case "sub":
            return a_low - b_high, a_high - b_low
        case "neg":
            return -a_high, -a_low
        case "mul":
            return _hull([a * b for a in _ends(*args[0]) for b in _ends(*args[1])])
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


def _ends(low: Expr, high: Expr) -> tuple[Expr, ...]:
    """An interval's ends. For min(x, y) and max(x, y) these are x and y, which need no sorting."""
    is_sorted_pair = (low.op, high.op) == ("min", "max") and low.args == high.args
    return low.args if is_sorted_pair else (low, high)


def _hull(values: list[Expr]) -> Interval:
    unique = list(dict.fromkeys(values))
    return reduce(partial(Expr, "min"), unique), reduce(partial(Expr, "max"), unique)
