"""The model as the paper has it: the yardstick for an edited config, or edited rates."""

from collections.abc import Mapping
from functools import cache

from crossreg.model.expression import Expr, fold
from crossreg.model.network import Network

MAP_SET = {"s": 3, "a": 1000, "q_e": 1e-3, "q_r": 5e-4, "m_e": 1, "m_r": 0.1}
FLUCTUATION_SET = MAP_SET | {"q_e": 1e-5, "m_r": 1}
SETS = {"map": MAP_SET, "fluctuation": FLUCTUATION_SET}
ESCAPE_POINT = (1.17, 8.29)  # of Figure 7
UNITS = {"omega_e": 1000, "omega_r": 2000}


@cache
def published_model(parameter_set: str = "map") -> Network:
    """Never simulated. To change a rate, edit `cross_regulation.py`, and leave this alone."""
    free = "(1 / (1 + q_e * E + q_r * R))"
    e, r = f"(q_e * E * {free})", f"(q_r * R * {free})"
    return Network.from_text(
        "the paper's model",
        species={"E": 0, "R": 0},
        parameters={**SETS[parameter_set], "psi_r": 0, "psi_e": 0},
        reactions={
            "1": ("E -> E + E", f"psi_e * a * {e} * (1 - {r})^(s - 1)"),
            "2": ("R -> R + R", f"psi_r * a * {r} * (1 - (1 - {e})^(s - 1))"),
            "3": ("E ->", "E * m_e"),
            "4": ("R ->", "R * m_r"),
        },
    )


def has_published_rates(network: Network) -> bool:
    """Formula for formula. A rate that is only written in another way counts as changed."""

    def laws(model: Network) -> object:
        rates = fold([reaction.rate for reaction in model.reactions], _spell)
        return model.species, model.stoichiometry.tolist(), rates, model.events

    return laws(network) == laws(published_model())


def _spell(node: Expr, args: list[str]) -> str:
    """The order of two terms or factors changes no bit."""
    ordered = sorted(args) if node.op in ("add", "mul") else args
    return f"{node.op}({node.leaf}, {', '.join(ordered)})"


def departures(parameters: Mapping[str, float], parameter_set: str) -> dict[str, float]:
    """The parameters and units that are not those of the paper's set."""
    published = {**SETS[parameter_set], **UNITS}
    return {key: value for key, value in parameters.items() if published.get(key) != value}
