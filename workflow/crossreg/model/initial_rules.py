"""Values at t = 0 that follow other values, as SBML's initial assignments do."""

import math
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from crossreg.errors import InputError
from crossreg.model.expression import Evaluator, Expr, name, names_in, number, substitute


def in_free_parameters(rules: Mapping[str, Expr], initial: Mapping[str, float]) -> dict[str, Expr]:
    """Each rule in the parameters that have none. In a rule, a species means its initial amount."""
    closed = {name(key): number(value) for key, value in initial.items() if key not in rules}
    needs = {key: sorted(names_in([rule]) & rules.keys()) for key, rule in rules.items()}
    try:
        for key in TopologicalSorter(needs).static_order():
            (closed[name(key)],) = substitute([rules[key]], closed)
    except CycleError as error:
        circle = ", ".join(error.args[1][1:])
        raise InputError(f"the initial values of {circle} refer to themselves") from None
    return {key: closed[name(key)] for key in rules}


def apply_rules(
    closed: Mapping[str, Expr], initial: Mapping[str, float], parameters: Mapping[str, float]
) -> tuple[dict[str, float], dict[str, float]]:
    """The initial amounts and the parameters, with those that have a rule brought up to date."""
    initial, parameters = dict(initial), dict(parameters)
    values = Evaluator(list(closed.values()))(parameters)
    for key, value in zip(closed, values.tolist(), strict=True):
        if key in initial:
            # A concentration times a volume is a whole number only to rounding.
            is_whole = math.isfinite(value) and math.isclose(value, round(value), rel_tol=1e-12)
            initial[key] = round(value) if is_whole and abs(value) < 2**63 else value
        else:
            parameters[key] = value
    return initial, parameters
