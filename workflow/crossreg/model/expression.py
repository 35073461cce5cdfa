"""Rate expressions as graphs in which equal sub-expressions are one node.

A graph is evaluated operation by operation, as it was written. Nothing reorders it, so a rate has
the same bits in NumPy and in the compiled kernels, except where uniformisation clears a fraction.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, ClassVar, TypeVar
from weakref import WeakValueDictionary

import numpy as np

T = TypeVar("T")
TIME = "t"
# Their bases. Each is an operation of its own, so that it is exact at the powers of its base.
LOGARITHMS = {"log": math.e, "log2": 2, "log10": 10}
_interning = threading.Lock()


class Expr:
    """An operation on arguments, or a leaf: a "number" or a "name"."""

    __slots__ = ("__weakref__", "args", "leaf", "op")
    _interned: ClassVar[WeakValueDictionary[tuple[Any, ...], Expr]] = WeakValueDictionary()
    op: str
    args: tuple[Expr, ...]
    leaf: Any

    def __new__(cls, op: str, *args: Expr, leaf: float | str | None = None) -> Expr:
        key = (op, args, repr(leaf))
        node = cls._interned.get(key)
        if node is None:
            fresh = super().__new__(cls)
            fresh.op, fresh.args, fresh.leaf = op, args, leaf
            with _interning:
                node = cls._interned.setdefault(key, fresh)
        return node

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """For pickle, so that a network can be sent to another process."""
        return (self.op, *self.args), {"leaf": self.leaf}

    # The operators drop zeros and ones, which keeps derivatives small.
    def __add__(self, other: Expr) -> Expr:
        return self if other is ZERO else other if self is ZERO else Expr("add", self, other)

    def __sub__(self, other: Expr) -> Expr:
        return self if other is ZERO else -other if self is ZERO else Expr("sub", self, other)

    def __mul__(self, other: Expr) -> Expr:
        if ZERO in (self, other):
            return ZERO
        return self if other is ONE else other if self is ONE else Expr("mul", self, other)

    def __truediv__(self, other: Expr) -> Expr:
        return self if self is ZERO or other is ONE else Expr("div", self, other)

    def __neg__(self) -> Expr:
        return self if self is ZERO else Expr("neg", self)


def number(value: float) -> Expr:
    return Expr("number", leaf=float(value))


def name(text: str) -> Expr:
    return Expr("name", leaf=text)


ZERO, ONE = number(0), number(1)


def _as_float(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *args: test(*args).astype(np.float64)


def _power(base: Any, exponent: Any) -> Any:
    """NumPy has shortcuts for a single exponent. An array of them is to give the same bits."""
    result = np.power(base, exponent)
    for special in (-1.0, 0.5, 2.0) if np.ndim(exponent) else ():
        if np.any(chosen := exponent == special):
            result = np.where(chosen, np.power(base, special), result)
    return result


# Truth values are the numbers 0 and 1.
NUMPY_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "neg": np.negative,
    "pow": _power,
    "exp": np.exp,
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "tanh": np.tanh,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "abs": np.abs,
    "floor": np.floor,
    "ceil": np.ceil,
    "min": np.minimum,
    "max": np.maximum,
    "lt": _as_float(np.less),
    "le": _as_float(np.less_equal),
    "eq": _as_float(np.equal),
    "where": lambda test, yes, no: np.where(test != 0, yes, no),
}


def nodes(roots: Iterable[Expr]) -> list[Expr]:
    """Every node under `roots` once, arguments before the operations on them."""
    return list(_in_order(tuple(roots)))


# The networks of a scan differ only in their values, so the same graphs come again and again.
@lru_cache(maxsize=256)
def _in_order(roots: tuple[Expr, ...]) -> tuple[Expr, ...]:
    ordered: dict[Expr, None] = {}
    pending = list(roots)[::-1]
    while pending:
        missing = [arg for arg in pending[-1].args if arg not in ordered]
        if missing:
            pending += missing[::-1]
        else:
            ordered[pending.pop()] = None
    return tuple(ordered)


def fold(roots: Sequence[Expr], visit: Callable[[Expr, list[T]], T]) -> list[T]:
    """Compute `visit(node, results for its arguments)` once a node; return the roots' results."""
    results: dict[Expr, T] = {}
    for node in nodes(roots):
        results[node] = visit(node, [results[arg] for arg in node.args])
    return [results[root] for root in roots]


def names_in(roots: Iterable[Expr]) -> set[str]:
    return {node.leaf for node in nodes(roots) if node.op == "name"}


def describe(roots: Sequence[Expr]) -> str:
    """Text that is equal for two lists of expressions exactly if they are."""
    index = {node: position for position, node in enumerate(nodes(roots))}
    steps = [(node.op, node.leaf, [index[arg] for arg in node.args]) for node in index]
    return repr((steps, [index[root] for root in roots]))


def substitute(roots: Sequence[Expr], replacements: Mapping[Expr, Expr]) -> list[Expr]:
    return fold(
        roots, lambda node, args: replacements.get(node) or Expr(node.op, *args, leaf=node.leaf)
    )


@lru_cache(maxsize=128)
def last_uses(roots: tuple[Expr, ...]) -> list[tuple[Expr, list[Expr]]]:
    """Each node in order, with those that are not needed after it. Freeing them saves the cache."""
    ordered = nodes(roots)
    last_user = {arg: node for node in ordered for arg in node.args}
    finished: dict[Expr, list[Expr]] = {node: [] for node in ordered}
    for arg in last_user.keys() - set(roots):
        finished[last_user[arg]].append(arg)
    return list(finished.items())


class Evaluator:
    """Evaluates expressions with NumPy, broadcasting; each one takes a place on a last axis."""

    def __init__(self, roots: Sequence[Expr]) -> None:
        self.roots = list(roots)
        self._steps = last_uses(tuple(roots))

    def __call__(self, values: Mapping[str, Any]) -> np.ndarray:
        known: dict[Expr, Any] = {}
        with np.errstate(all="ignore"):
            for node, finished in self._steps:
                if node.args:
                    known[node] = NUMPY_OPERATIONS[node.op](*[known[arg] for arg in node.args])
                    for arg in finished:
                        del known[arg]
                else:
                    leaf = values[node.leaf] if node.op == "name" else node.leaf
                    known[node] = np.asarray(leaf, dtype=np.float64)
        shape = np.broadcast_shapes(*{np.shape(value) for value in values.values()})
        result = np.empty((*shape, len(self.roots)))
        for column, root in enumerate(self.roots):
            result[..., column] = known[root]
        return result
