"""A reaction network: species, reactions with their rates, and parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossreg.arguments import real, refusal
from crossreg.errors import InputError, inside, require_known
from crossreg.io.greek import known_as, with_known_keys
from crossreg.model import display
from crossreg.model.derivatives import Derivatives, Overrides
from crossreg.model.expression import (
    ONE,
    TIME,
    Expr,
    name,
    number,
    substitute,
)
from crossreg.model.parser import check_names, parse_definitions, parse_equation, parse_expression
from crossreg.model.reactions import MAX_NODES, Reaction, ReactionSystem, check_size
from crossreg.model.scale import require_counts, scaled

__all__ = [
    "AMPLITUDE",
    "MAX_NODES",
    "OMEGA",
    "Network",
    "Overrides",
    "Reaction",
    "check_size",
    "require_network",
]

# The parameters that `with_forcing` adds. The space keeps them apart from a model's own.
AMPLITUDE, OMEGA = "forcing amplitude", "forcing omega"


class Network(ReactionSystem):
    """A model: kinds of cell or molecule, the reactions between them, and its parameters.

    Get one from `cross_regulation`, `load_model` or `Network.from_text`. It cannot be changed in
    place; the methods `with_…` return a changed copy. Rates are events per unit time, as functions
    of the counts. Methods that take `states` accept one, or an array with species on its last axis.

    Attributes
    ----------
    name : its title.
    species : their names, in the order that every array has.
    initial : the counts at the start, by name. `initial_state` has them as an array.
    parameters : their values, by name.
    reactions : each with its `name`, `reactants` and `products`.
    events, outputs, initial_rules : a file's sudden changes, the quantities that it reports beside
        the species, and the starting values that follow from others.
    notices : what had to be assumed in reading a file.
    check_parameters, amount_outputs, molecules_per_unit, amount_unit : set by the file readers.

    Examples
    --------
    >>> model = crossreg.cross_regulation().with_parameters(psi_e=5.5).with_initial(E=10)
    >>> model.species, model.initial["E"]
    (('E', 'R'), 10)
    """

    def __repr__(self) -> str:
        return display.as_text(self)

    def _repr_html_(self) -> str:
        return display.as_html(self)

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
        """Build a model from its reactions, written as text.

        Parameters
        ----------
        title : its name.
        species : the counts at the start, by name.
        parameters : their values, by name.
        reactions : by name, each an equation such as "X -> 2 X" and its events per unit time.
        expressions : named parts of rates. They may use each other, in any order.

        Returns
        -------
        A `Network`.

        Raises
        ------
        InputError
            If a name is unknown, or an equation or a rate cannot be read.

        Examples
        --------
        >>> model = crossreg.Network.from_text(
        ...     "birth and death",
        ...     species={"X": 10},
        ...     parameters={"birth": 5, "death": 0.1},
        ...     reactions={"birth": ("0 -> X", "birth"), "death": ("X -> 0", "death * X")},
        ... )
        >>> crossreg.stable_point(model).state.round()
        array([50.])
        """
        species = _by_name(species, "species", '{"X": 10}')
        parameters = _by_name(parameters, "parameters", '{"k": 0.5}')
        reactions = _by_name(reactions, "reactions", '{"death": ("X -> 0", "k * X")}')
        expressions = _by_name(expressions or {}, "expressions", '{"total": "X + Y"}')
        check_names([*species, *parameters, *expressions])
        scope = {"pi": number(math.pi)} | {key: name(key) for key in [*species, *parameters, TIME]}
        scope, built = parse_definitions(expressions, scope), []
        for key, texts in reactions.items():
            if not np.iterable(texts) or len(pair := list(texts)) != 2 or isinstance(texts, str):
                raise refusal(f"reaction '{key}'", 'a pair such as ("X -> 0", "k * X")', texts)
            with inside(f"reaction '{key}'"):
                sides = parse_equation(str(pair[0]), species)
                built.append(Reaction(key, *sides, parse_expression(pair[1], scope)))
        return cls(title, species, parameters, tuple(built))

    def with_parameters(self, /, **values: float) -> Network:
        """A copy with these parameter values, as in `with_parameters(psi_e=5.5)`."""
        values = with_known_keys(values, self.parameters)
        require_known(values, self.parameters, "parameter")
        return replace(
            self,
            parameters={**self.parameters, **values},
            initial_rules=self._rules_without(values),
        )

    def with_initial(self, /, **counts: float) -> Network:
        """A copy that starts from these counts, as in `with_initial(E=100)`."""
        require_known(counts, self.initial, "species")
        return replace(
            self, initial={**self.initial, **counts}, initial_rules=self._rules_without(counts)
        )

    def starting_at(self, state: ArrayLike) -> Network:
        """The network that starts on the whole counts nearest to `state`."""
        counts = np.rint(self.state_from(state, "the state")).tolist()
        return self.with_initial(**dict(zip(self.species, counts, strict=True)))

    def with_scale(self, scale: float) -> Network:
        """The network in counts, at `scale` molecules per unit of amount. Its start is rounded."""
        return scaled(self, real(scale, "the scale"))

    def with_forcing(self, parameter: str, amplitude: float, omega: float) -> Network:
        """The network with `parameter` times 1 + amplitude · sin(omega · t) in every rate."""
        parameter = known_as(str(parameter), self.parameters)
        require_known([parameter], self.parameters, "parameter")
        wave = ONE + name(AMPLITUDE) * Expr("sin", name(OMEGA) * name(TIME))
        forced = {name(parameter): name(parameter) * wave}
        rates = substitute(self._rates_following([parameter]), forced)
        reactions = tuple(replace(r, rate=w) for r, w in zip(self.reactions, rates, strict=True))
        parameters = {**self.parameters, AMPLITUDE: amplitude, OMEGA: omega}
        return replace(self, reactions=reactions, parameters=parameters)

    def require_stochastic(self) -> None:
        """Refuse a network that has a mean field, but no runs."""
        if net := [reaction.name for reaction in self.reactions if reaction.is_net]:
            raise InputError(
                f"reaction '{net[0]}' is reversible, and its law cannot be split into a forward "
                "and a reverse rate, so only the mean field can be analysed. To simulate it, write "
                "two reactions, or mark it as not reversible"
            )
        require_counts(self)

    def rates(self, states: ArrayLike, overrides: Overrides = None, t: float = 0.0) -> np.ndarray:
        """W[..., j], as a run has them."""
        return self.derivatives.rates(states, overrides, t)

    def drift(self, states: ArrayLike, overrides: Overrides = None, t: float = 0.0) -> np.ndarray:
        """The mean field f = S W. It and its derivatives are limits where doubles give no value."""
        return self.derivatives.of_order(0, states, overrides, t)

    def jacobian(self, states: ArrayLike, overrides: Overrides = None) -> np.ndarray:
        """J[..., i, j] = ∂f_i/∂n_j."""
        return self.derivatives.of_order(1, states, overrides)

    def hessian(self, states: ArrayLike, overrides: Overrides = None) -> np.ndarray:
        """H[..., k, i, j] = ∂J_ij/∂n_k."""
        return np.moveaxis(self.derivatives.of_order(2, states, overrides), -1, -3)

    def diffusion(self, states: ArrayLike, overrides: Overrides = None) -> np.ndarray:
        """D = S diag(W) Sᵀ; NaN where a rate is a net one or negative, and so gives no noise."""
        rates = self.derivatives.propensities(states, overrides)
        return (self.stoichiometry * rates[..., None, :]) @ self.stoichiometry.T

    @cached_property
    def derivatives(self) -> Derivatives:
        return Derivatives(self)


def require_network(network: Any) -> Network:
    if not isinstance(network, Network):
        raise refusal("the model", "a Network, as from load_model or cross_regulation()", network)
    return network


def _by_name(values: Any, label: str, example: str) -> dict[str, Any]:
    if not hasattr(values, "items"):
        raise refusal(label, f"a dictionary such as {example}", values)
    return dict(values.items())
