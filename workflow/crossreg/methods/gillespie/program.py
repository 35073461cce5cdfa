"""A network in the form that the kernel is generated from."""

from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np

from crossreg.methods.gillespie.denominators import Cleared, can_clear, without_denominator
from crossreg.methods.gillespie.thinning import WINDOW, thinning_of
from crossreg.model.calculus import hoist_constants, unroll_powers
from crossreg.model.expression import (
    TIME,
    ZERO,
    Evaluator,
    Expr,
    describe,
    fold,
    name,
    nodes,
    number,
    substitute,
)
from crossreg.model.network import Network


@dataclass(frozen=True)
class Program:
    """Expressions in t, the variables and the constants "#0", "#1", ..."""

    # The species, then the parameters that events change, then the window if it adapts.
    variables: tuple[str, ...]
    stoichiometry: np.ndarray  # [variable, reaction]
    cannot_turn_negative: tuple[bool, ...]  # [species]
    rates: list[Expr]
    may_be_negative: tuple[bool, ...]  # [reaction]
    # The rate of steps: the total rate, or if that depends on time, a bound that holds `until`.
    rate_bound: Expr
    until: Expr
    next_window: Expr
    is_thinned: bool
    triggers: list[Expr]
    assigned: list[Expr]  # the values of all events' assignments
    stops: list[Expr]  # the condition that ends a run, if there is one
    definitions: list[Expr]  # of the constants
    constants: np.ndarray
    # The constants that differ between runs, so that each lane has its own.
    varying: tuple[int, ...] = ()

    @classmethod
    def of(cls, network: Network, adapts: bool = False, stop: Expr | None = None) -> "Program":
        thinned, fixed = network.depends_on_time, network.constants(network.variables)
        variables = network.variables + (WINDOW,) * (adapts and thinned)
        rates = network.guard(network.rates_in_run, variables)
        bounding = (
            thinning_of(network, adapts) if thinned else (running_sums(rates)[-1], ZERO, ZERO)
        )
        triggers = [event.trigger for event in network.events]
        assigned = [value for event in network.events for value in event.assignments.values()]
        stops = _without_literals(unroll_powers([stop] if stop else [], fixed))
        roots = [*bounding, *rates, *unroll_powers([*triggers, *assigned], fixed), *stops]
        (rate_bound, until, next_window, *roots), constants = hoist_constants(
            roots, [TIME, *variables]
        )
        first, second = len(rates), len(rates) + len(triggers)
        values = Evaluator(constants)(fixed)
        third = second + len(assigned)
        return cls(
            variables=variables,
            stoichiometry=np.pad(
                network.stoichiometry, [(0, len(variables) - len(network.species)), (0, 0)]
            ),
            cannot_turn_negative=tuple(_cannot_turn_negative(network, s) for s in network.species),
            rates=roots[:first],
            may_be_negative=_may_be_negative(roots[:first], network.species, values >= 0),
            rate_bound=rate_bound,
            until=until,
            next_window=next_window,
            is_thinned=thinned,
            triggers=roots[first:second],
            assigned=roots[second:third],
            stops=roots[third:],
            definitions=constants,
            constants=values,
        )

    def for_runs(self, constants: np.ndarray) -> "Program":
        """With the constants [run, constant] of runs that can share it."""
        differs = np.any(constants.view(np.int64) != constants[0].view(np.int64), axis=0)
        signs = _may_be_negative(self.rates, self.species, np.all(constants >= 0, axis=0))
        varying = tuple(np.flatnonzero(differs).tolist())
        return replace(self, constants=constants[0].copy(), varying=varying, may_be_negative=signs)

    @property
    def species(self) -> tuple[str, ...]:
        return self.variables[: len(self.cannot_turn_negative)]

    def can_clear(self, constants: np.ndarray) -> np.ndarray:
        """Whether the rates lose their denominator, for constants [..., constant]."""
        named = {f"#{i}": constants[..., i] for i in range(constants.shape[-1])}
        return can_clear(self.rates, self.species, named)

    def cleared(self) -> Cleared:
        named = {f"#{i}": value for i, value in enumerate(self.constants.tolist())}
        return without_denominator(self.rates, self.species, named)

    def describe(self) -> str:
        """All that the vector loop depends on."""
        roots = [self.rate_bound, self.until, self.next_window, *self.rates, *self.triggers]
        shape = (self.stoichiometry.tolist(), self.cannot_turn_negative, self.is_thinned)
        return repr(
            (self.variables, shape, describe([*roots, *self.stops]), len(self.stops), self.varying)
        )


def running_sums(terms: list[Any]) -> list[Any]:
    """Added two at a time, which halves the chain of dependent additions.

    As in a plain running sum, none is below the one before, and a term of 0 repeats it exactly.
    """
    sums: list[Any] = []
    for first in range(0, len(terms), 2):
        pair = list(accumulate(terms[first : first + 2]))
        sums += [sums[-1] + part for part in pair] if sums else pair
    return sums


def _without_literals(roots: list[Expr]) -> list[Expr]:
    """As sums they count as constants, so that another threshold needs no other kernel."""
    literals = [node for node in nodes(roots) if node.op == "number"]
    return substitute(roots, {node: Expr("add", node, ZERO) for node in literals})


def _may_be_negative(
    rates: list[Expr], species: tuple[str, ...], is_signless: np.ndarray
) -> tuple[bool, ...]:
    never_negative = {*species, *(f"#{i}" for i in np.flatnonzero(is_signless))}

    def visit(node: Expr, args: list[bool]) -> bool:
        if node.op in ("name", "number"):
            return node.leaf not in never_negative if node.op == "name" else node.leaf < 0
        is_square = node.op == "mul" and node.args[0] is node.args[1]
        return not is_square and (node.op not in ("add", "mul", "div") or any(args))

    return tuple(fold(rates, visit))


def _cannot_turn_negative(network: Network, species: str) -> bool:
    """Whether each reaction that takes n of it has X (X − 1) … (X − n + 1) in its rate."""
    count, changes = name(species), network.stoichiometry[network.species_index(species)]
    return all(
        (Expr("sub", count, number(i)) if i else count) in _factors(rate)
        for rate, change in zip(network.rates_in_run, changes, strict=True)
        for i in range(-int(change))
    )


def _factors(product: Expr) -> set[Expr]:
    found, pending = set(), [product]
    while pending:
        if (node := pending.pop()) not in found:
            found.add(node)
            pending += {"mul": node.args, "div": node.args[:1]}.get(node.op, ())
    return found
