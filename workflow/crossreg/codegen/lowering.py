"""Rate expressions as SIMD code."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence

from crossreg.codegen.cache import load
from crossreg.codegen.simd import Floats, Function
from crossreg.model.expression import Expr, describe, fold, names_in

_ROUNDER = 1.5 * 2**52  # adding it rounds to a whole number
_PI_REMAINDER = math.sin(math.pi)  # π less its nearest double


def sine(x: Floats, half_turns: float = 0.0) -> Floats:
    """sin(x + π · half_turns). Periodic forcing needs it at every step, so it is kept inline."""
    shifted = x.fma(1 / math.pi, half_turns) + _ROUNDER
    turns = shifted - _ROUNDER - half_turns
    angle = turns.fma(-_PI_REMAINDER, turns.fma(-math.pi, x))
    # Taylor's series, which on |angle| ≤ π/2 is good to 2e-18.
    square = angle * angle
    fourth = square * square
    terms = [(-1) ** i / math.factorial(2 * i + 1) for i in range(1, 11)]
    series, *pairs = [square.fma(terms[i + 1], terms[i]) for i in (8, 6, 4, 2, 0)]
    for pair in pairs:
        series = series.fma(fourth, pair)
    value = ((angle * square).fma(series, angle).bits() ^ (shifted.bits() << 63)).as_floats()
    # So that 1 + sin x is never negative.
    return (value < -1.0).select(-1.0, (-value < -1.0).select(1.0, value))


_OPERATIONS: dict[str, Callable[..., Floats]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "sin": sine,
    "cos": lambda a: sine(a, 0.5),
    "abs": lambda a: a.intrinsic("fabs"),
    "min": lambda a, b: a.intrinsic("minimum", b),
    "max": lambda a, b: a.intrinsic("maximum", b),
    "lt": lambda a, b: (a < b).select(1.0, 0.0),
    "le": lambda a, b: (a <= b).select(1.0, 0.0),
    "eq": lambda a, b: a.equals(b).select(1.0, 0.0),
    "where": lambda test, yes, no: test.equals(0.0).select(no, yes),
}


def lower(
    function: Function, roots: Sequence[Expr], variables: Mapping[str, Floats], constants: object
) -> list[Floats]:
    """Emit `roots`. A name "#i" is item i behind the pointer `constants`."""

    def visit(node: Expr, args: list[Floats]) -> Floats:
        if node.op == "number":
            return function.constant(node.leaf)
        if node.op == "name":
            if node.leaf in variables:
                return variables[node.leaf]
            return function.broadcast(constants, int(node.leaf[1:]))
        if node.op in _OPERATIONS:
            return _OPERATIONS[node.op](*args)
        return args[0].intrinsic(node.op, *args[1:])

    return fold(roots, visit)


def compile_expressions(roots: Sequence[Expr], variables: Sequence[str]) -> int:
    """The address of a scalar function (variables, constants, results) that evaluates `roots`."""

    def write_ir() -> str:
        function = Function(pointers=3, width=1)
        inputs, constants, results = function.arguments
        used = names_in(roots)
        values = {key: function.load(inputs, i) for i, key in enumerate(variables) if key in used}
        for i, result in enumerate(lower(function, roots, values, constants)):
            function.store(results, i, result)
        return function.finish()

    return load(repr((describe(roots), variables)), (__name__,), write_ir)
