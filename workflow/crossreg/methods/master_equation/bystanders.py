"""Species that cannot affect when the watched ones are lost."""

from collections.abc import Collection
from dataclasses import replace

from crossreg.model.expression import names_in
from crossreg.model.network import Network


def without_bystanders(network: Network, watched: Collection[str]) -> Network:
    """The part of the network that the watched species depend on. Their law is the same in it."""
    kept, before = set(watched), set[str]()
    while kept != before:
        before = kept.copy()
        changes = network.stoichiometry[[key in kept for key in network.species]]
        reactions = [r for j, r in enumerate(network.reactions) if changes[:, j].any()]
        for reaction in reactions:
            kept |= {*reaction.reactants, *names_in([reaction.rate])} & {*network.species}
    return Network(
        network.name,
        {key: count for key, count in network.initial.items() if key in kept},
        # A parameter that follows a rule may have no finite value, as long as no rate uses it.
        {k: network.parameters[k] for k in sorted(names_in(r.rate for r in reactions) - kept)},
        tuple(
            replace(r, products={key: n for key, n in r.products.items() if key in kept})
            for r in reactions
        ),
    )
