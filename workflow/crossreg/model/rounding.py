"""How far rounding can move the value of an expression."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from crossreg.model.expression import NUMPY_OPERATIONS, Expr, last_uses

# The relative error allowed for each input and operation: generous, so that sums need no count.
ROUNDING = 16 * float(np.finfo(float).eps)
# A value, and the size of what went into it: no smaller, and far larger where terms cancel.
_Sized = tuple[Any, Any]


def with_errors(roots: Sequence[Expr], values: Mapping[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    """What an Evaluator gives, and a first-order bound on its error."""
    known: dict[Expr, _Sized] = {}
    with np.errstate(all="ignore"):
        for node, finished in last_uses(tuple(roots)):
            if args := [known[arg] for arg in node.args]:
                value = NUMPY_OPERATIONS[node.op](*[arg[0] for arg in args])
                known[node] = value, _size(node.op, value, args)
            else:
                leaf = np.asarray(values[node.leaf] if node.op == "name" else node.leaf, np.float64)
                known[node] = leaf, np.abs(leaf)
            for arg in finished:
                del known[arg]
    shape = np.broadcast_shapes(*{np.shape(value) for value in values.values()})
    result, sizes = np.empty((2, *shape, len(roots)))
    for column, root in enumerate(roots):
        result[..., column], sizes[..., column] = known[root]
    return result, ROUNDING * np.where(np.isfinite(sizes), sizes, np.abs(result))


def _size(op: str, value: Any, args: list[_Sized]) -> Any:
    (a, of_a), (b, of_b) = args[0], args[-1]
    match op:
        case "add" | "sub":
            return of_a + of_b
        case "mul":
            return np.abs(a) * of_b + of_a * np.abs(b)
        case "div":
            return (of_a + np.abs(value) * of_b) / np.abs(b)
        case "neg" | "abs":
            return of_a
        case "pow" | "sqrt":
            return np.abs(value) * (1 + (np.abs(b) if op == "pow" else 1) * of_a / np.abs(a))
        case "exp":
            return value * (1 + of_a)
        case "log" | "log2" | "log10":
            return np.abs(value) + of_a / np.abs(a)
        case "sin" | "cos":
            return np.abs(value) + of_a
        case "tanh":
            return np.abs(value) + of_a * (1 - value * value)
        case "min" | "max":
            return np.where(value == a, of_a, of_b)
        case "where":
            return np.where(a != 0, args[1][1], of_b)
    return np.abs(value)
