"""Which runs can share a kernel, although their parameters differ.

Most parameters are only numbers to the kernel. But a whole exponent, such as s, is written out as a
product, and a denominator that may be 0 gets a guard. A run has to get the very code that it would
get alone, or its last bits would depend on its company.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from crossreg.methods.gillespie.program import Program
from crossreg.methods.gillespie.request import Request
from crossreg.methods.gillespie.rows import Rows
from crossreg.model.calculus import LARGEST_UNROLLED_POWER
from crossreg.model.expression import TIME, Evaluator, Expr, describe, names_in, nodes


def groups_of(request: Request, uniformized: bool) -> Iterator[np.ndarray]:
    """Indices of rows. The busiest come first, since a long run at the end leaves lanes idle."""
    rows = request.rows
    if rows.are_alike:
        yield np.arange(rows.count)
        return
    alike = defaultdict(list)
    for members in _equal_rows(_shaping_values(rows, request.stop)):
        program = Program.of(rows.network_of(members[0]), stop=request.stop)
        constants = constants_of(program, rows[members])
        clears = np.broadcast_to(uniformized & program.can_clear(constants), len(members))
        code = program.describe(), describe([*program.assigned, *program.definitions])
        for is_cleared in np.unique(clears):
            alike[code, is_cleared].append(members[clears == is_cleared])
    total_rates = np.nansum(rows.first_rates(), axis=1)
    for parts in alike.values():
        members = np.concatenate(parts)
        yield members[np.argsort(-total_rates[members], kind="stable")]


def constants_of(program: Program, rows: Rows) -> np.ndarray:
    """[row, constant]"""
    return Evaluator(program.definitions)({**rows.values, TIME: np.zeros(rows.count)})


def _shaping_values(rows: Rows, stop: Expr | None) -> np.ndarray:
    """[row, value]"""
    network = rows.network
    parts = nodes([*network.formulas, *([stop] if stop else [])])
    fixed = network.constants(network.variables).keys()
    exponents = [n.args[1] for n in parts if n.op == "pow" and names_in(n.args[1:]) <= fixed]
    powers = Evaluator(exponents)({**rows.values, TIME: np.zeros(rows.count)})
    is_unrolled = (powers == np.rint(powers)) & (np.abs(powers) <= LARGEST_UNROLLED_POWER)
    dividing = names_in(node.args[1] for node in parts if node.op == "div")
    signs = [
        np.nan_to_num(np.sign(rows.values[key]) * (key in dividing), nan=2)
        for key in fixed
        if np.ndim(rows.values[key])
    ]
    return np.column_stack([np.where(is_unrolled, powers, 0.5), *signs])


def _equal_rows(values: np.ndarray) -> list[np.ndarray]:
    values = values[:, np.any(values != values[0], axis=0)]
    if not values.size:
        return [np.arange(len(values))]
    order = np.lexsort(values.T)
    return np.split(order, 1 + np.flatnonzero(np.diff(values[order], axis=0).any(axis=1)))
