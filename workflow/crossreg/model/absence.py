"""A reaction that lacks a reactant does not fire, even where its rate is 0/0."""

from collections.abc import Collection, Mapping, Sequence

from crossreg.model.expression import ZERO, Expr, fold, name, number

# What is known of a part of a rate. Each implies the one before.
_MAYBE_NAN, _DEFINED, _NOT_NEGATIVE, _POSITIVE = range(4)


def may_be_undefined(
    rates: Sequence[Expr], constants: Mapping[str, float], species: Collection[str]
) -> list[bool]:
    """False where the form of a rate rules out NaN. Only the others pay for a guard."""

    def visit(node: Expr, args: list[int]) -> int:
        if not node.args:
            value = node.leaf if node.op == "number" else constants.get(node.leaf)
            if value is None:
                return _NOT_NEGATIVE if node.leaf in species else _DEFINED
            if value != value:
                return _MAYBE_NAN
            return _DEFINED + (value >= 0) + (value > 0)
        match node.op:
            case "add":
                return max(args) if min(args) >= _NOT_NEGATIVE else min(args)
            case "mul" | "min" | "max":
                return min(args)
            case "div":
                return args[0] if args[1] == _POSITIVE else _MAYBE_NAN
            case "exp" | "log" | "log2" | "log10" | "pow" | "sqrt":
                return _MAYBE_NAN
        return min(*args, _DEFINED)

    return [known == _MAYBE_NAN for known in fold(rates, visit)]


def guarded(value: Expr, rate: Expr, reactants: Mapping[str, int]) -> Expr:
    """The value, but 0 where the rate is NaN and a reactant is missing."""
    missing = sum((Expr("le", name(key), number(n - 1)) for key, n in reactants.items() if n), ZERO)
    if missing is ZERO:
        return value
    return Expr("where", Expr("eq", rate, rate), value, Expr("where", missing, ZERO, value))
