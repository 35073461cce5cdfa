"""What the experiments on bound cells share: the model without them and with them."""

from crossreg.experiments.setup import Model, build, source_of
from crossreg.model.network import Network
from crossreg.tcells.bound_cells import SHIPPED, counting_bound_cells

FREE, BOUND = "free", "bound"


def binding_model() -> Model:
    return {**source_of(SHIPPED, {}), "parameters": {}}


def both_networks(model: Model, binding: Model) -> dict[str, Network]:
    """By what they count: the free cells alone, or the bound ones too."""
    return {FREE: build(model), BOUND: counting_bound_cells(build(model), build(binding))}
