"""Text to rate expressions and equations. It is matched against a whitelist, never evaluated."""

import ast
import math
import re
from collections import Counter
from collections.abc import Collection, Mapping
from functools import partial, reduce
from graphlib import CycleError, TopologicalSorter
from numbers import Real

from crossreg.arguments import refusal
from crossreg.errors import InputError, inside, require_known, suggest
from crossreg.model.expression import LOGARITHMS, TIME, Expr, name, names_in, number

MAX_LENGTH = 4000
MAX_DEPTH = 100
NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME})|(?P<operator>\*\*|[<>=]=|[-+*/^(),<>])|(?P<other>\S)"
)
_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div", ast.Pow: "pow"}
# The operation, and whether it takes the operands in reverse.
_COMPARISONS = {
    ast.Lt: ("lt", False),
    ast.LtE: ("le", False),
    ast.Gt: ("lt", True),
    ast.GtE: ("le", True),
    ast.Eq: ("eq", False),
}
_ARGUMENT_COUNTS = {
    **dict.fromkeys(["exp", *LOGARITHMS, "sqrt", "sin", "cos", "tanh", "abs", "floor", "ceil"], 1),
    **dict.fromkeys(["min", "max", "pow"], 2),
    "where": 3,
}


def parse_definitions(texts: Mapping[str, str], scope: Mapping[str, Expr]) -> dict[str, Expr]:
    """The scope with these named expressions, which may use each other in any order."""
    widened, needs = {**scope, **{key: name(key) for key in texts}}, {}
    for key, text in texts.items():
        with inside(f"expression '{key}'"):
            needs[key] = sorted(names_in([parse_expression(text, widened)]) & texts.keys())
    try:
        for key in TopologicalSorter(needs).static_order():
            widened[key] = parse_expression(texts[key], widened)
    except CycleError as error:
        circle = ", which uses ".join(f"'{key}'" for key in error.args[1][-2::-1])
        raise InputError(
            f"the definition of '{error.args[1][-1]}' is circular: it uses {circle}"
        ) from None
    return widened


def parse_expression(text: str | float, scope: Mapping[str, Expr], logic: bool = False) -> Expr:
    """Parse arithmetic on the names in `scope`, and with `logic` also `and` and `or`."""
    if not isinstance(text, str | Real):
        raise refusal("a formula", 'text such as "k * X", or a number', text)
    text = str(text)
    if len(text) > MAX_LENGTH:
        raise InputError(f"the expression has {len(text)} characters; the limit is {MAX_LENGTH}")
    # Python's grammar sees placeholders only, so that `lambda` or `in` is an ordinary name.
    words: list[re.Match[str]] = []
    pieces = []
    for token in _TOKEN.finditer(text):
        if token["other"]:
            raise InputError(f"'{token[0]}' is not allowed in an expression: {text!r}")
        if token["operator"] or (logic and token[0] in ("and", "or") and token[0] not in scope):
            pieces.append(token[0].replace("^", "**"))
        else:
            pieces.append(f"w{len(words)}")
            words.append(token)
    malformed = InputError(f"{text!r} is not a well-formed expression")
    too_deep = InputError(f"the expression is nested more than {MAX_DEPTH} levels deep")

    def word(node: ast.Name) -> re.Match[str]:
        return words[int(node.id[1:])]

    def convert(node: ast.expr, depth: int) -> Expr:
        if depth > MAX_DEPTH:
            raise too_deep
        match node:
            case ast.Name():
                return _leaf(word(node), scope)
            case ast.UnaryOp(op=ast.UAdd()):
                return convert(node.operand, depth + 1)
            case ast.UnaryOp(op=ast.USub()):
                return Expr("neg", convert(node.operand, depth + 1))
            case ast.BinOp() if type(node.op) in _ARITHMETIC:
                operands = [convert(side, depth + 1) for side in (node.left, node.right)]
                return Expr(_ARITHMETIC[type(node.op)], *operands)
            case ast.Compare(ops=[comparison], comparators=[right]):
                op, reverse = _COMPARISONS[type(comparison)]
                operands = [convert(side, depth + 1) for side in (node.left, right)]
                return Expr(op, *(operands[::-1] if reverse else operands))
            case ast.BoolOp():
                joint = "min" if isinstance(node.op, ast.And) else "max"
                parts = [convert(part, depth + 1) for part in node.values]
                return reduce(partial(Expr, joint), parts)
            case ast.Call(func=ast.Name() as function, keywords=[]):
                return _call(word(function)[0], [convert(arg, depth + 1) for arg in node.args])
        raise malformed

    try:
        tree = ast.parse(" ".join(pieces), mode="eval")
    except SyntaxError as error:
        raise (too_deep if "nested" in error.msg else malformed) from None
    except (RecursionError, MemoryError):
        raise too_deep from None
    return convert(tree.body, 0)


def _leaf(token: re.Match[str], scope: Mapping[str, Expr]) -> Expr:
    if token["number"]:
        if not math.isfinite(float(token[0])):
            raise InputError(f"the number {token[0]} is too large")
        return number(float(token[0]))
    if token[0] not in scope:
        raise InputError(f"unknown name '{token[0]}'; {suggest(token[0], scope)}")
    return scope[token[0]]


def _call(function: str, args: list[Expr]) -> Expr:
    if function not in _ARGUMENT_COUNTS:
        raise InputError(f"unknown function '{function}'; {suggest(function, _ARGUMENT_COUNTS)}")
    if function in ("min", "max") and len(args) > 2:
        return reduce(lambda a, b: Expr(function, a, b), args)
    if len(args) != _ARGUMENT_COUNTS[function]:
        raise InputError(
            f"{function}() takes {_ARGUMENT_COUNTS[function]} argument(s), not {len(args)}"
        )
    return Expr(function, *args)


def check_names(names: list[str]) -> None:
    for key, uses in Counter(names).items():
        if uses > 1:
            raise InputError(f"the name '{key}' is defined more than once")
        if not isinstance(key, str) or key == TIME or not re.fullmatch(NAME, key):
            raise InputError(
                f"'{key}' cannot be a name: a name has only letters, digits and _, does not start "
                "with a digit, and is not t"
            )


def parse_equation(text: str, species: Collection[str]) -> tuple[dict[str, int], dict[str, int]]:
    """The reactants and products of an equation such as "E + R -> 2 R" or "E -> 0"."""
    sides = text.split("->")
    if len(sides) != 2 or "<" in text:
        raise InputError(f"{text!r} must have the form 'reactants -> products'")
    counted: tuple[dict[str, int], dict[str, int]] = ({}, {})
    for side, counts in zip(sides, counted, strict=True):
        if side.strip() in ("", "0", "∅"):
            continue
        for term in side.split("+"):
            parts = re.fullmatch(rf"(?:([0-9]{{1,6}})\s*\*?\s*)?({NAME})", term.strip())
            if not parts:
                raise InputError(
                    f"{term.strip()!r} must be a species, with or without a whole number before "
                    "it, as in 'X' or '2 X'"
                )
            require_known([parts[2]], species, "species")
            counts[parts[2]] = counts.get(parts[2], 0) + int(parts[1] or 1)
    return counted
