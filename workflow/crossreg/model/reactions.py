"""What defines a model: its species, parameters and reactions, and what follows from them alone."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from crossreg.arguments import real, reals, refusal
from crossreg.errors import InputError, require_known
from crossreg.model.absence import guarded, may_be_undefined
from crossreg.model.calculus import unroll_powers
from crossreg.model.events import Event
from crossreg.model.expression import (
    TIME,
    Expr,
    describe,
    name,
    names_in,
    nodes,
    substitute,
)
from crossreg.model.initial_rules import apply_rules, in_free_parameters
from crossreg.model.read_only import freeze

MAX_SPECIES, MAX_REACTIONS, MAX_NODES = 100, 500, 20_000


@dataclass(frozen=True)
class Reaction:
    name: str
    reactants: Mapping[str, int]
    products: Mapping[str, int]
    rate: Expr
    # Its rate is a forward less a reverse one, which are not known. So neither is its noise.
    is_net: bool = False

    def __post_init__(self) -> None:
        freeze(self, reactants=self.reactants, products=self.products)


@dataclass(frozen=True, eq=False)
class ReactionSystem:
    """The part of a `Network` that its derivatives and its scaling build on."""

    name: str
    initial: Mapping[str, float]
    parameters: Mapping[str, float]
    reactions: tuple[Reaction, ...]
    events: tuple[Event, ...] = ()
    # Quantities that are reported beside the species.
    outputs: Mapping[str, Expr] = field(default_factory=dict)
    # Initial amounts and parameters that follow other ones.
    initial_rules: Mapping[str, Expr] = field(default_factory=dict)
    # Raises InputError for parameter values that the model gives no meaning.
    check_parameters: Callable[[Mapping[str, float]], None] | None = field(default=None, repr=False)
    # The outputs that are amounts of a species, and so follow a scale.
    amount_outputs: Collection[str] = ()
    # For a file whose amounts are not single molecules, as long as its amounts are read as counts.
    molecules_per_unit: float | None = None
    # What reading the model had to assume.
    notices: tuple[str, ...] = ()
    amount_unit: str = ""  # of such a file, in words

    def __post_init__(self) -> None:
        check_size(len(self.initial), len(self.reactions))
        if (size := len(nodes(self.formulas))) > MAX_NODES:
            raise InputError(f"the formulas have {size} operations; the limit is {MAX_NODES}")
        for event in self.events:
            event.switching_times(self.variables)
        freeze(
            self,
            initial={k: real(n, f"the initial count of {k}") for k, n in self.initial.items()},
            parameters={k: real(x, f"parameter {k}") for k, x in self.parameters.items()},
            outputs=self.outputs,
            initial_rules=self.initial_rules,
        )
        if self.check_parameters:
            self.check_parameters(self.parameters)
        initial, parameters = apply_rules(self.closed_rules, self.initial, self.parameters)
        freeze(self, initial=initial, parameters=parameters)
        for key, value in parameters.items():
            if not math.isfinite(value) and key not in self.initial_rules:
                raise InputError(f"parameter {key} must be a finite number, not {value}")
        for key, amount in initial.items():
            if not 0 <= amount < math.inf:
                raise InputError(
                    f"the initial count of {key} must be finite and not negative, not {amount}"
                )

    def _rules_without(self, keys: Collection[str]) -> dict[str, Expr]:
        return {key: rule for key, rule in self.initial_rules.items() if key not in keys}

    def species_index(self, species: str) -> int:
        require_known([species], self.initial, "species")
        return self.species.index(species)

    def named_species(self, names: Any, label: str) -> list[str]:
        """From one name or several, each once."""
        if isinstance(names, str) and names and names not in self.initial:
            if not set(names) <= set(self.initial):
                require_known([names], self.initial, "species")
            logging.getLogger("crossreg").warning(
                "%s: there is no species '%s', so it is read as %s", label, names, list(names)
            )
        elif isinstance(names, str) and names:
            names = [names]
        elif names is not None and not np.iterable(names):
            raise refusal(label, "the name of a species, or a list of names", names)
        require_known(listed := list(() if names is None else names), self.initial, "species")
        return list(dict.fromkeys(map(str, listed)))

    def state_from(self, counts: Any, label: str) -> np.ndarray:
        """From counts in the species' order, or by name; the others keep their initial ones."""
        if hasattr(counts, "items") and all(isinstance(key, str) for key, _ in counts.items()):
            require_known(named := dict(counts.items()), self.initial, "species")
            counts = [real(named.get(k, n), f"the count of {k}") for k, n in self.initial.items()]
        with suppress(InputError):
            if (state := np.atleast_1d(reals(counts, label))).shape == (len(self.species),):
                return state
        wanted = f"a finite count for each species ({', '.join(self.species)}), as in `point.state`"
        raise refusal(label, wanted, counts)

    @property
    def species(self) -> tuple[str, ...]:
        return tuple(self.initial)

    @property
    def formulas(self) -> list[Expr]:
        in_events = [x for e in self.events for x in (e.trigger, *e.assignments.values())]
        rates = [reaction.rate for reaction in self.reactions]
        return [*rates, *in_events, *self.outputs.values(), *self.initial_rules.values()]

    def describe(self) -> str:
        """Text that is equal for two networks if they compute the same."""
        events = [
            (list(e.assignments), e.initially_true, e.persistent, e.values_from_trigger_time)
            for e in self.events
        ]
        values = (list(self.initial.items()), sorted(self.parameters.items()))
        keys = (list(self.outputs), list(self.initial_rules), sorted(self.amount_outputs))
        reactions = [
            (sorted(r.reactants.items()), sorted(r.products.items()), r.is_net)
            for r in self.reactions
        ]
        return repr((values, keys, events, reactions, describe(self.formulas)))

    @property
    def variables(self) -> tuple[str, ...]:
        """All that can change in a run: the species, then the parameters that events set."""
        return tuple(
            dict.fromkeys([*self.initial, *(k for e in self.events for k in e.assignments)])
        )

    @property
    def initial_state(self) -> np.ndarray:
        return np.array(list(self.initial.values()), dtype=np.float64)

    @cached_property
    def closed_rules(self) -> dict[str, Expr]:
        """The initial rules, in the parameters that have none."""
        return in_free_parameters(self.initial_rules, self.initial)

    @property
    def has_whole_start(self) -> bool:
        return all(float(amount).is_integer() for amount in self.initial.values())

    @property
    def smallest_amount(self) -> float:
        """One cell, or less if the start has less: what counts as little in this model."""
        return float(min([1, *filter(None, self.initial.values())]))

    @property
    def trace(self) -> float:
        """A smaller amount, as behind a steep switch, counts as none at a fixed point."""
        return 1e-40 * self.smallest_amount

    @cached_property
    def stoichiometry(self) -> np.ndarray:
        """S[i, j]: the change of species i when reaction j fires."""
        changes = [
            [r.products.get(species, 0) - r.reactants.get(species, 0) for r in self.reactions]
            for species in self.species
        ]
        matrix = np.array(changes, dtype=np.float64)
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def depends_on_time(self) -> bool:
        return TIME in names_in(reaction.rate for reaction in self.reactions)

    def rate_expressions(self, varying: Collection[str] = ()) -> list[Expr]:
        """The rates with whole powers as products, for any value of the parameters in `varying`."""
        return unroll_powers(self._rates_following(varying), self.constants(varying))

    @cached_property
    def rates_in_run(self) -> list[Expr]:
        """For any value of the variables. An event changes no parameter but those that it sets."""
        return unroll_powers([r.rate for r in self.reactions], self.constants(self.variables))

    def constants(self, varying: Collection[str]) -> dict[str, float]:
        return {key: value for key, value in self.parameters.items() if key not in varying}

    def guard(
        self, rates: list[Expr], varying: Collection[str], bounds: list[Expr] | None = None
    ) -> list[Expr]:
        """The rates, or their `bounds`, with 0 for the 0/0 of a reaction that lacks a reactant."""
        doubtful = may_be_undefined(rates, self.constants(varying), self.initial)
        values = bounds or rates
        return [
            guarded(values[j], rates[j], reaction.reactants) if doubtful[j] else values[j]
            for j, reaction in enumerate(self.reactions)
        ]

    def _rates_following(self, varying: Collection[str]) -> list[Expr]:
        """With its rule in place of each parameter that follows one of `varying`."""
        rates = [reaction.rate for reaction in self.reactions]
        rules = in_free_parameters(self._rules_without(varying), self.initial) if varying else {}
        followers = {
            name(key): rule
            for key, rule in rules.items()
            if key in self.parameters and not names_in([rule]).isdisjoint(varying)
        }
        return substitute(rates, followers) if followers else rates

    def format_state(self, state: Iterable[float]) -> str:
        return ", ".join(f"{key} = {n:.10g}" for key, n in zip(self.species, state, strict=True))


def check_size(species: int, reactions: int) -> None:
    for count, limit, kind in [
        (species, MAX_SPECIES, "species"),
        (reactions, MAX_REACTIONS, "reactions"),
    ]:
        if not 1 <= count <= limit:
            raise InputError(f"the model has {count} {kind}; a model must have from 1 to {limit}")
