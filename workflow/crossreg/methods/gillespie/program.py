"""A network in the form that the kernel is generated from."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from crossreg.model.bounds import upper_bounds
from crossreg.model.calculus import hoist_constants, unroll_powers
from crossreg.model.expression import TIME, ZERO, Evaluator, Expr, describe, name, number
from crossreg.model.network import Network

# Rates that depend on time are bounded from t to here. The stretch has no scale of its own, and
# does not depend on where the run ends.
BOUND_UNTIL = name(TIME) * number(1 + 2**-4) + number(2**-20)


@dataclass(frozen=True)
class Program:
    """Expressions in t, the variables and the constants "#0", "#1", ..."""

    variables: tuple[str, ...]  # the species, then the parameters that events change
    stoichiometry: np.ndarray  # [variable, reaction]
    rates: list[Expr]
    # The rate of steps: the total rate, or a bound on it if it depends on time.
    pace: Expr
    is_thinned: bool
    triggers: list[Expr]
    assigned: list[Expr]  # the values of all events' assignments
    constants: np.ndarray

    @classmethod
    def of(cls, network: Network) -> "Program":
        variables = network.variables
        rates, thinned = network.rate_expressions(variables), network.depends_on_time
        pace = bound_on_total(rates) if thinned else running_sums(rates)[-1]
        triggers = [event.trigger for event in network.events]
        assigned = [value for event in network.events for value in event.assignments.values()]
        fixed = {key: value for key, value in network.parameters.items() if key not in variables}
        roots = [pace, *rates, *unroll_powers([*triggers, *assigned], fixed)]
        (pace, *roots), constants = hoist_constants(roots, [TIME, *variables])
        first, second = len(rates), len(rates) + len(triggers)
        return cls(
            variables=variables,
            stoichiometry=np.pad(
                network.stoichiometry, [(0, len(variables) - len(network.species)), (0, 0)]
            ),
            rates=roots[:first],
            pace=pace,
            is_thinned=thinned,
            triggers=roots[first:second],
            assigned=roots[second:],
            constants=Evaluator(constants)(fixed),
        )

    def cannot_turn_negative(self, variable: int) -> bool:
        """Whether each reaction that takes n of it has X (X − 1) … (X − n + 1) in its rate."""
        count = name(self.variables[variable])
        return all(
            (Expr("sub", count, number(i)) if i else count) in _factors(rate)
            for rate, change in zip(self.rates, self.stoichiometry[variable], strict=True)
            for i in range(-int(change))
        )

    def describe(self) -> str:
        """All that the vector loop depends on."""
        expressions = describe([self.pace, *self.rates, *self.triggers])
        return repr((self.variables, self.stoichiometry.tolist(), self.is_thinned, expressions))


def running_sums(terms: list[Any]) -> list[Any]:
    """Added two at a time, which halves the chain of dependent additions.

    As in a plain running sum, none is below the one before, and a term of 0 repeats it exactly.
    """
    sums: list[Any] = []
    for first in range(0, len(terms), 2):
        pair = list(accumulate(terms[first : first + 2]))
        sums += [sums[-1] + part for part in pair] if sums else pair
    return sums


def bound_on_total(rates: list[Expr]) -> Expr:
    # A bound below zero belongs to a negative rate, which the next step will report.
    total = sum(upper_bounds(rates, BOUND_UNTIL), ZERO)
    return Expr("where", Expr("le", total, ZERO), ZERO, total)


def _factors(product: Expr) -> set[Expr]:
    found, pending = set(), [product]
    while pending:
        if (node := pending.pop()) not in found:
            found.add(node)
            pending += {"mul": node.args, "div": node.args[:1]}.get(node.op, ())
    return found
