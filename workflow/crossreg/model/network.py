"""A reaction network: species, reactions with their rates, and parameters."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossreg.errors import InputError, inside, require_known
from crossreg.model.calculus import differentiate, unroll_powers, weighted_sum
from crossreg.model.events import Event
from crossreg.model.expression import (
    ONE,
    TIME,
    Evaluator,
    Expr,
    describe,
    name,
    names_in,
    nodes,
    number,
    substitute,
)
from crossreg.model.parser import NAME, parse_equation, parse_expression

# Kernels hold counts as doubles, which are exact up to here.
MAX_COUNT = 2**53
MAX_SPECIES, MAX_REACTIONS, MAX_NODES = 100, 500, 20_000
# The parameters that `with_forcing` adds. The space keeps them apart from a model's own.
AMPLITUDE, OMEGA = "forcing amplitude", "forcing omega"
# Parameter values that vary along the leading axes of an array of states.
Overrides = Mapping[str, ArrayLike] | None


@dataclass(frozen=True)
class Reaction:
    name: str
    reactants: Mapping[str, int]
    products: Mapping[str, int]
    rate: Expr


@dataclass(frozen=True, eq=False)
class Network:
    """Rates are events per unit time, as functions of the counts.

    Methods that take `states` accept one state or an array of them, species on the last axis.
    """

    name: str
    initial: Mapping[str, float]
    parameters: Mapping[str, float]
    reactions: tuple[Reaction, ...]
    events: tuple[Event, ...] = ()
    # Quantities that are reported beside the species.
    outputs: Mapping[str, Expr] = field(default_factory=dict)
    # Initial values of variables that follow the parameters.
    initial_rules: Mapping[str, Expr] = field(default_factory=dict)
    # Raises InputError for parameter values that the model gives no meaning.
    check_parameters: Callable[[Mapping[str, float]], None] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        check_size(len(self.initial), len(self.reactions))
        if (size := len(nodes(self.formulas))) > MAX_NODES:
            raise InputError(f"the formulas have {size} operations; the limit is {MAX_NODES}")
        for event in self.events:
            event.switching_times(self.variables)
        if self.check_parameters:
            self.check_parameters(self.parameters)
        self._apply_initial_rules()
        for key, value in self.parameters.items():
            if not math.isfinite(value):
                raise InputError(f"parameter {key} must be a finite number, not {value}")
        for key, count in self.initial.items():
            if not (0 <= count <= MAX_COUNT and float(count).is_integer()):
                raise InputError(
                    f"the initial count of {key} must be a whole number from 0 to 2^53, not {count}"
                )

    def _apply_initial_rules(self) -> None:
        initial, parameters = dict(self.initial), dict(self.parameters)
        values = Evaluator(list(self.initial_rules.values()))(self.parameters)
        for key, value in zip(self.initial_rules, values.tolist(), strict=True):
            if key in initial:
                # A concentration times a volume is a whole number only to rounding.
                is_whole = math.isclose(value, np.rint(value), rel_tol=1e-12)
                initial[key] = round(value) if is_whole and math.isfinite(value) else value
            else:
                parameters[key] = value
        object.__setattr__(self, "initial", initial)
        object.__setattr__(self, "parameters", parameters)

    @classmethod
    def from_text(
        cls,
        title: str,
        *,
        species: Mapping[str, float],
        parameters: Mapping[str, float],
        reactions: Mapping[str, tuple[str, str]],
        expressions: Mapping[str, str] | None = None,
    ) -> Network:
        """Build a network from `{reaction name: ("E -> 2 E", rate expression)}`.

        `expressions` name parts of rates; each may use the ones before it.
        """
        expressions = expressions or {}
        for key, uses in Counter([*species, *parameters, *expressions]).items():
            if uses > 1:
                raise InputError(f"the name '{key}' is defined more than once")
            if key == TIME or not re.fullmatch(NAME, key):
                raise InputError(f"'{key}' cannot be a name: use letters, digits and _, but not t")
        scope = {"pi": number(math.pi)} | {key: name(key) for key in [*species, *parameters, TIME]}
        built = []
        for key, text in expressions.items():
            with inside(f"expression '{key}'"):
                scope[key] = parse_expression(text, scope)
        for key, (equation, rate) in reactions.items():
            with inside(f"reaction '{key}'"):
                sides = parse_equation(equation, species)
                built.append(Reaction(key, *sides, parse_expression(rate, scope)))
        return cls(title, dict(species), dict(parameters), tuple(built))

    def with_parameters(self, /, **values: float) -> Network:
        require_known(values, self.parameters, "parameter")
        return replace(
            self,
            parameters={**self.parameters, **values},
            initial_rules=self._rules_without(values),
        )

    def with_initial(self, /, **counts: float) -> Network:
        require_known(counts, self.initial, "species")
        return replace(
            self, initial={**self.initial, **counts}, initial_rules=self._rules_without(counts)
        )

    def _rules_without(self, keys: Collection[str]) -> dict[str, Expr]:
        return {key: rule for key, rule in self.initial_rules.items() if key not in keys}

    def starting_at(self, state: ArrayLike) -> Network:
        """The network that starts on the whole counts nearest to `state`."""
        counts = np.rint(np.asarray(state)).tolist()
        return self.with_initial(**dict(zip(self.species, counts, strict=True)))

    def with_forcing(self, parameter: str, amplitude: float, omega: float) -> Network:
        """The network with `parameter` times 1 + amplitude · sin(omega · t) in every rate."""
        require_known([parameter], self.parameters, "parameter")
        wave = ONE + name(AMPLITUDE) * Expr("sin", name(OMEGA) * name(TIME))
        forced = {name(parameter): name(parameter) * wave}
        reactions = tuple(replace(r, rate=substitute([r.rate], forced)[0]) for r in self.reactions)
        parameters = {**self.parameters, AMPLITUDE: amplitude, OMEGA: omega}
        return replace(self, reactions=reactions, parameters=parameters)

    def species_index(self, species: str) -> int:
        require_known([species], self.initial, "species")
        return self.species.index(species)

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
        keys = (list(self.outputs), list(self.initial_rules))
        return repr((values, keys, events, self.stoichiometry.tolist(), describe(self.formulas)))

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
    def stoichiometry(self) -> np.ndarray:
        """S[i, j]: the change of species i when reaction j fires."""
        changes = [
            [r.products.get(species, 0) - r.reactants.get(species, 0) for r in self.reactions]
            for species in self.species
        ]
        return np.array(changes, dtype=np.float64)

    @cached_property
    def depends_on_time(self) -> bool:
        return TIME in names_in(reaction.rate for reaction in self.reactions)

    def rate_expressions(self, varying: Collection[str] = ()) -> list[Expr]:
        """The rates with whole powers as products, for any value of the parameters in `varying`."""
        constants = {key: value for key, value in self.parameters.items() if key not in varying}
        return unroll_powers([reaction.rate for reaction in self.reactions], constants)

    def rates(self, states: ArrayLike, overrides: Overrides = None, t: float = 0.0) -> np.ndarray:
        """W[..., j]."""
        return self._evaluate(None, states, overrides, t)

    def drift(self, states: ArrayLike, overrides: Overrides = None, t: float = 0.0) -> np.ndarray:
        """The mean field f = S W."""
        return self._evaluate(0, states, overrides, t)

    def jacobian(self, states: ArrayLike, overrides: Overrides = None) -> np.ndarray:
        """J[..., i, j] = ∂f_i/∂n_j."""
        return self._evaluate(1, states, overrides)

    def hessian(self, states: ArrayLike, overrides: Overrides = None) -> np.ndarray:
        """H[..., k, i, j] = ∂J_ij/∂n_k."""
        return np.moveaxis(self._evaluate(2, states, overrides), -1, -3)

    def diffusion(self, states: ArrayLike, overrides: Overrides = None) -> np.ndarray:
        """D = S diag(W) Sᵀ."""
        rates = self.rates(states, overrides)
        return (self.stoichiometry * rates[..., None, :]) @ self.stoichiometry.T

    def format_state(self, state: Iterable[float]) -> str:
        return ", ".join(f"{key} = {n:.10g}" for key, n in zip(self.species, state, strict=True))

    @cached_property
    def _evaluators(self) -> dict[tuple[Any, ...], Evaluator]:
        return {}

    def _evaluate(
        self, order: int | None, states: ArrayLike, overrides: Overrides, t: float = 0.0
    ) -> np.ndarray:
        """The rates (order None), or the derivatives of the drift of that order."""
        overrides = overrides or {}
        key = (order, *overrides)
        if key not in self._evaluators:
            roots = self.rate_expressions(overrides)
            if order is not None:
                roots = [weighted_sum(row, roots) for row in self.stoichiometry]
                for _ in range(order):
                    slopes = [differentiate(roots, species) for species in self.species]
                    roots = [slope for group in zip(*slopes, strict=True) for slope in group]
            self._evaluators[key] = Evaluator(roots)
        counts = dict(zip(self.species, np.moveaxis(np.asarray(states), -1, 0), strict=True))
        values = self._evaluators[key]({**self.parameters, **overrides, **counts, TIME: t})
        if order is None:
            return values
        return values.reshape(*values.shape[:-1], *[len(self.species)] * (order + 1))


def check_size(species: int, reactions: int) -> None:
    for count, limit, kind in [
        (species, MAX_SPECIES, "species"),
        (reactions, MAX_REACTIONS, "reactions"),
    ]:
        if not 1 <= count <= limit:
            raise InputError(f"the model has {count} {kind}; it needs from 1 to {limit}")
