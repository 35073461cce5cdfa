"""What ends a run: the loss of a species, or a condition on the counts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from crossreg.model.calculus import unroll_powers
from crossreg.model.conditions import conditions_of
from crossreg.model.expression import ZERO, Evaluator, Expr, name, names_in, number, substitute
from crossreg.model.network import Network


@dataclass(frozen=True, eq=False)
class Exits:
    """If one event meets several, the first of them counts."""

    species: tuple[str, ...]  # of the network
    conditions: Mapping[str, Expr]  # in those alone, by their text; a loss by its species

    @classmethod
    def of(cls, network: Network, ends: Any) -> "Exits":
        conditions = conditions_of(network, ends, "until_extinct")
        values = {name(key): number(value) for key, value in network.parameters.items()}
        closed = substitute(unroll_powers([*conditions.values()], network.parameters), values)
        return cls(network.species, dict(zip(conditions, closed, strict=True)))

    def __len__(self) -> int:
        return len(self.conditions)

    @cached_property
    def watched(self) -> list[int]:
        """The species whose loss is an exit."""
        return [self.species.index(key) for key in self.conditions if key in self.species]

    @cached_property
    def involved(self) -> list[int]:
        """The species that any exit depends on."""
        used = names_in(self.conditions.values())
        return [index for index, key in enumerate(self.species) if key in used]

    @cached_property
    def thresholds(self) -> list[Expr]:
        """The conditions that are no plain loss."""
        return [value for key, value in self.conditions.items() if key not in self.species]

    def met(self, states: np.ndarray) -> np.ndarray:
        """[..., exit]"""
        return self._holding([*self.conditions.values()], states)

    def beyond_a_threshold(self, states: np.ndarray) -> np.ndarray:
        return np.asarray(self._holding(self.thresholds, states).any(axis=-1))

    def halting(self, network: Network) -> Network:
        """The network in which nothing happens once a threshold is reached."""
        if not self.thresholds:
            return network
        is_over = reduce(partial(Expr, "max"), self.thresholds)
        halted = (replace(r, rate=Expr("where", is_over, ZERO, r.rate)) for r in network.reactions)
        return replace(network, reactions=tuple(halted))

    def _holding(self, conditions: list[Expr], states: np.ndarray) -> np.ndarray:
        counts = dict(zip(self.species, np.moveaxis(states, -1, 0), strict=True))
        return Evaluator(conditions)(counts) != 0
