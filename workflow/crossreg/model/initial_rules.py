"""Values at t = 0 that follow other values, as SBML's initial assignments do."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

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
            count = float(whole_if_nearly(value))
            initial[key] = int(count) if count.is_integer() and abs(count) < 2**63 else count
        else:
            parameters[key] = value
    return initial, parameters


def whole_if_nearly(amounts: Any) -> np.ndarray:
    """A concentration times a volume is a whole number only to rounding."""
    nearest = np.rint(amounts)
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(amounts - nearest) <= 1e-12 * np.abs(amounts), nearest, amounts)
