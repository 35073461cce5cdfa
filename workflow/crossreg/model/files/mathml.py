"""Between libSBML's mathematics and rate expressions."""

import math
from collections.abc import Callable, Mapping
from functools import partial, reduce
from itertools import pairwise
from typing import Any

import libsbml

from crossreg.errors import InputError
from crossreg.model.expression import LOGARITHMS, ONE, TIME, ZERO, Expr, fold, name, number

_PLAIN = {
    libsbml.AST_DIVIDE: "div",
    libsbml.AST_POWER: "pow",
    libsbml.AST_FUNCTION_POWER: "pow",
    libsbml.AST_FUNCTION_EXP: "exp",
    libsbml.AST_FUNCTION_LN: "log",
    libsbml.AST_FUNCTION_SIN: "sin",
    libsbml.AST_FUNCTION_COS: "cos",
    libsbml.AST_FUNCTION_TANH: "tanh",
    libsbml.AST_FUNCTION_ABS: "abs",
    libsbml.AST_FUNCTION_FLOOR: "floor",
    libsbml.AST_FUNCTION_CEILING: "ceil",
}
_CHAINED = {
    libsbml.AST_PLUS: "add",
    libsbml.AST_TIMES: "mul",
    libsbml.AST_FUNCTION_MIN: "min",
    libsbml.AST_FUNCTION_MAX: "max",
}
_RELATIONS = {
    libsbml.AST_RELATIONAL_LT: "lt",
    libsbml.AST_RELATIONAL_LEQ: "le",
    libsbml.AST_RELATIONAL_EQ: "eq",
}
_REVERSED = {libsbml.AST_RELATIONAL_GT: "lt", libsbml.AST_RELATIONAL_GEQ: "le"}
_CONSTANTS = {
    libsbml.AST_CONSTANT_PI: math.pi,
    libsbml.AST_CONSTANT_E: math.e,
    libsbml.AST_CONSTANT_TRUE: 1,
    libsbml.AST_CONSTANT_FALSE: 0,
    libsbml.AST_NAME_AVOGADRO: 6.02214179e23,  # SBML's value
}
_MOST_WRITTEN_NODES = 100_000


def _not(value: Expr) -> Expr:
    return Expr("eq", value, ZERO)


def _truth(value: Expr) -> Expr:
    return value if value.op in _RELATIONS.values() else _not(_not(value))


def from_mathml(
    node: Any, resolve: Callable[[str], Expr], call: Callable[[str, tuple[Expr, ...]], Expr]
) -> Expr:
    """`resolve` gives a symbol's value, and `call` that of a function that the model defines."""
    kind = node.getType()
    args = [from_mathml(node.getChild(i), resolve, call) for i in range(node.getNumChildren())]
    if not node.hasCorrectNumberArguments():
        raise InputError(f"'{libsbml.formulaToL3String(node)}' has the wrong number of arguments")
    if node.isNumber():
        # libSBML's own product of mantissa and power of ten is off in the last place.
        is_scientific = kind == libsbml.AST_REAL_E and "e" not in repr(node.getMantissa())
        return number(
            float(f"{node.getMantissa()}e{node.getExponent()}")
            if is_scientific
            else node.getValue()
        )
    if kind in _CONSTANTS:
        return number(_CONSTANTS[kind])
    if kind in _PLAIN:
        return Expr(_PLAIN[kind], *args)
    if kind in _CHAINED:
        return reduce(partial(Expr, _CHAINED[kind]), args or [number(kind == libsbml.AST_TIMES)])
    if kind in _RELATIONS or kind in _REVERSED:
        pairs = pairwise(args if kind in _RELATIONS else args[::-1])
        return math.prod((Expr((_RELATIONS | _REVERSED)[kind], *pair) for pair in pairs), start=ONE)
    match kind:
        case libsbml.AST_NAME:
            return resolve(node.getName())
        case libsbml.AST_NAME_TIME:
            return name(TIME)
        case libsbml.AST_FUNCTION:
            return call(node.getName(), tuple(args))
        case libsbml.AST_MINUS:
            return Expr("sub" if len(args) == 2 else "neg", *args)
        case libsbml.AST_FUNCTION_ROOT:
            is_square = len(args) == 1 or args[0] is number(2)
            return Expr("sqrt", args[-1]) if is_square else Expr("pow", args[1], ONE / args[0])
        case libsbml.AST_FUNCTION_LOG:
            base = args[0] if len(args) == 2 else number(10)
            exact = next((op for op, b in LOGARITHMS.items() if base is number(b)), None)
            return Expr(exact, args[-1]) if exact else Expr("log", args[-1]) / Expr("log", base)
        case libsbml.AST_FUNCTION_TAN:
            return Expr("sin", *args) / Expr("cos", *args)
        case libsbml.AST_FUNCTION_PIECEWISE:
            value = args.pop() if len(args) % 2 else number(math.nan)
            while args:
                value = Expr("where", args.pop(), args.pop(), value)
            return value
        case libsbml.AST_RELATIONAL_NEQ:
            return _not(Expr("eq", *args))
        case libsbml.AST_LOGICAL_NOT:
            return _not(*args)
        case libsbml.AST_LOGICAL_AND:
            return math.prod(map(_truth, args), start=ONE)
        case libsbml.AST_LOGICAL_OR:
            return _not(math.prod(map(_not, args), start=ONE))
        case libsbml.AST_LOGICAL_XOR:
            return reduce(lambda a, b: _not(Expr("eq", a, b)), map(_truth, args), ZERO)
    label = "delay" if kind == libsbml.AST_FUNCTION_DELAY else node.getName()
    raise InputError(f"the function '{label}' is not supported")


def to_mathml(root: Expr, ids: Mapping[str, str], as_condition: bool = False) -> Any:
    if fold([root], lambda _, sizes: 1 + sum(sizes))[0] > _MOST_WRITTEN_NODES:
        raise InputError("a formula is too large to write out")
    kinds = {op: kind for kind, op in (_PLAIN | _CHAINED | _RELATIONS).items()}
    kinds |= dict.fromkeys(["sub", "neg"], libsbml.AST_MINUS)

    def apply(kind: int, *children: Any) -> Any:
        node = libsbml.ASTNode(kind)
        for child in children:
            node.addChild(child.deepCopy())
        return node

    def constant(value: float) -> Any:
        node = libsbml.ASTNode()
        node.setValue(float(value))
        node.setUnits("dimensionless")
        return node

    # MathML keeps numbers and truth values apart.
    def condition(node: Expr, written: Any) -> Any:
        if node.op in _RELATIONS.values():
            return written.getChild(1)
        return apply(libsbml.AST_RELATIONAL_NEQ, written, constant(0))

    def visit(node: Expr, args: list[Any]) -> Any:
        if node.op == "number":
            return constant(node.leaf)
        if node.op == "name":
            symbol = apply(libsbml.AST_NAME_TIME if node.leaf == TIME else libsbml.AST_NAME)
            symbol.setName("time" if node.leaf == TIME else ids[node.leaf])
            return symbol
        if node.op == "sqrt":
            return apply(libsbml.AST_FUNCTION_POWER, *args, constant(0.5))
        if node.op in ("log2", "log10"):
            return apply(libsbml.AST_FUNCTION_LOG, constant(LOGARITHMS[node.op]), *args)
        if node.op == "where":
            test = condition(node.args[0], args[0])
            return apply(libsbml.AST_FUNCTION_PIECEWISE, args[1], test, args[2])
        written = apply(kinds[node.op], *args)
        if node.op in _RELATIONS.values():
            return apply(libsbml.AST_FUNCTION_PIECEWISE, constant(1), written, constant(0))
        return written

    (result,) = fold([root], visit)
    return condition(root, result).deepCopy() if as_condition else result
