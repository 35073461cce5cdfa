"""Counting the cells that are bound to APCs as well, in the paper's model or a variant of it."""

from dataclasses import replace

import numpy as np

from crossreg.model.expression import ONE, Evaluator, Expr, name, substitute
from crossreg.model.network import Network

SHIPPED = "bound_cells"


def counting_bound_cells(network: Network, binding: Network) -> Network:
    """With E and R as totals, and the same rates of the free cells. `binding` is SHIPPED."""
    free = {name(species): free_cells(binding, species) for species in "ER"}
    rates = substitute([reaction.rate for reaction in network.reactions], free)
    reactions = tuple(replace(r, rate=w) for r, w in zip(network.reactions, rates, strict=True))
    return replace(network, reactions=reactions)


def free_cells(binding: Network, species: str) -> Expr:
    """In terms of the totals. Only free cells die, so the death rate has the formula."""
    (death,) = (r.rate for r in binding.reactions if species in r.reactants and not r.products)
    return substitute([death], {name(f"m_{species.lower()}"): ONE})[0]


def evaluate_at(network: Network, formulas: list[Expr], states: np.ndarray) -> np.ndarray:
    counts = zip(network.species, np.moveaxis(states, -1, 0), strict=True)
    return Evaluator(formulas)({**network.parameters, **dict(counts)})
