"""The models and protocols that are timed, in a form that every simulator can be built from."""

from dataclasses import dataclass, replace

import numpy as np

from crossreg import Network, cross_regulation
from crossreg.model.parser import parse_equation

# An equation, and a mass-action constant (the rate is it times the reactants' falling factorials)
# or a formula in the species alone.
Reactions = list[tuple[str, float | str]]


@dataclass(frozen=True)
class Workload:
    name: str
    initial: dict[str, int]
    reactions: Reactions
    t_end: float
    points: int
    kicks: int = 0  # each keeps 80% of the cells; only the end is sampled
    is_single_run: bool = False
    ends_in_extinction: bool = False
    # Each run is a clone of 0.1 to 10 times the paper's size. For the others, the count K is that.
    sizes_differ: bool = False
    short_reactions: Reactions | None = None
    # The product's own network, where it has one.
    shipped: Network | None = None

    @property
    def times(self) -> np.ndarray:
        return np.linspace(0, self.t_end, self.points)

    def starts(self, runs: int, random: np.random.Generator) -> np.ndarray:
        """[run, species]"""
        sizes = 10 ** random.uniform(-1, 1, runs) if self.sizes_differ else np.ones(runs)
        return np.rint(np.outer(sizes, list(self.initial.values())))

    def sides(self) -> list[tuple[dict[str, int], dict[str, int]]]:
        return [parse_equation(equation, self.initial) for equation, _ in self.reactions]

    def formulas(self) -> list[str]:
        def written(rate: float | str, reactants: dict[str, int]) -> str:
            factors = [
                f"({key} - {i}.0)" if i else key for key, n in reactants.items() for i in range(n)
            ]
            return rate if isinstance(rate, str) else " * ".join([repr(rate), *factors])

        return [
            written(rate, side[0])
            for (_, rate), side in zip(self.reactions, self.sides(), strict=True)
        ]

    def as_written(self) -> Network:
        pairs = zip((equation for equation, _ in self.reactions), self.formulas(), strict=True)
        listed = {f"r{j}": pair for j, pair in enumerate(pairs)}
        return Network.from_text("workload", species=self.initial, parameters={}, reactions=listed)


def t_cells(
    name: str, initial: dict[str, int], t_end: float, points: int, **parameters: float
) -> Workload:
    """For the others, s = 3 is written in, constants are folded, and a rate has one division."""
    network = cross_regulation(**parameters).with_initial(**initial)
    p = network.parameters
    x, y = f"{p['q_e']:.10f} * E", f"{p['q_r']:.10f} * R"
    z = f"(1.0 + {x} + {y})"
    cube = f"({z} * {z} * {z})"
    gain_e, gain_r = p["psi_e"] * p["a"] * p["q_e"], p["psi_r"] * p["a"] * p["q_r"] * p["q_e"]
    reactions: Reactions = [
        ("E -> 2 E", f"{gain_e:.12f} * E * (1.0 + {x}) * (1.0 + {x}) / {cube}"),
        ("R -> 2 R", f"{gain_r:.12f} * R * E * (2.0 + {x} + {2 * p['q_r']:.10f} * R) / {cube}"),
        ("E -> 0", float(p["m_e"])),
        ("R -> 0", float(p["m_r"])),
    ]
    u, v = 1 / p["q_e"], p["q_r"] / p["q_e"]
    short_cube = f"({u:.1f} + E + {v:.4f} * R)^3"
    short: Reactions = [
        ("E -> 2 E", f"{gain_e * u:.4f} * E * ({u:.1f} + E)^2 / {short_cube}"),
        (
            "R -> 2 R",
            f"{gain_r * u * u:.4f} * R * E * ({2 * u:.1f} + E + {2 * v:.4f} * R) / {short_cube}",
        ),
        *reactions[2:],
    ]
    return Workload(name, initial, reactions, t_end, points, short_reactions=short, shipped=network)


# Vilar, Kueh, Barkai and Leibler, PNAS 99:5988 (2002).
_VILAR: Reactions = [
    ("Da + A -> Dpa", 1.0),
    ("Dr + A -> Dpr", 1.0),
    ("Dpa -> Da + A", 50.0),
    ("Dpr -> Dr + A", 100.0),
    ("Da -> Da + Ma", 50.0),
    ("Dr -> Dr + Mr", 0.01),
    ("Dpa -> Dpa + Ma", 500.0),
    ("Dpr -> Dpr + Mr", 50.0),
    ("Ma -> Ma + A", 50.0),
    ("Mr -> Mr + R", 5.0),
    ("A + R -> C", 2.0),
    ("C -> R", 1.0),
    ("Ma -> 0", 10.0),
    ("Mr -> 0", 0.5),
    ("A -> 0", 1.0),
    ("R -> 0", 0.2),
]
_VILAR_START = {"Da": 1, "Dr": 1} | dict.fromkeys(["Dpa", "Dpr", "Ma", "Mr", "A", "R", "C"], 0)
_RING: Reactions = [
    (f"X{i} -> X{(i + step) % 100}", 1.0) for i in range(100) for step in (1, -1, 7, -7)
]

_FIGURE_10 = t_cells(
    "Figure 10", {"E": 862, "R": 509}, 230, 2301, q_e=1e-5, m_r=1, psi_r=185.6, psi_e=198
)
_LARGE = Workload("400 reactions", {f"X{i}": 100 for i in range(100)}, _RING, 1, 11)
AT_REST = t_cells("at rest", {"E": 822, "R": 1622}, 20, 2, psi_r=1, psi_e=5.5)
_SITES = "(K + E + 0.5 * R)"
_SIZED: Reactions = [
    ("E + K -> 2 E + K", f"5.5 * K * E * (K + E) * (K + E) / ({_SITES} * {_SITES} * {_SITES})"),
    ("R -> 2 R", f"0.5 * K * R * E * (2.0 * K + E + R) / ({_SITES} * {_SITES} * {_SITES})"),
    *AT_REST.reactions[2:],
]
WORKLOADS = [
    _FIGURE_10,
    replace(t_cells("kicks", {"E": 822, "R": 1622}, 100, 2, psi_r=1, psi_e=5.5), kicks=6),
    replace(
        AT_REST,
        name="clones of many sizes",
        initial=AT_REST.initial | {"K": 1000},
        reactions=_SIZED,
        short_reactions=[
            (equation, str(rate).replace(f"({_SITES} * {_SITES} * {_SITES})", f"{_SITES}^3"))
            for equation, rate in _SIZED[:2]
        ]
        + _SIZED[2:],
        sizes_differ=True,
    ),
    # Lifetimes are nearly exponential, so runs differ widely in length.
    Workload(
        "first passage",
        {"X": 20},
        [("X -> 2 X", 2.0), ("X -> 0", 1.0), ("2 X -> X", 0.05)],
        t_end=2000,
        points=101,
        ends_in_extinction=True,
    ),
    Workload("birth-death", {"X": 1000}, [("X -> 2 X", 0.1), ("X -> 0", 0.11)], 50, 51),
    Workload(
        "SIR", {"S": 9990, "I": 10, "R": 0}, [("S + I -> 2 I", 1e-5), ("I -> R", 0.01)], 250, 251
    ),
    Workload("dimerisation", {"P": 1000, "D": 0}, [("2 P -> D", 0.005), ("D -> 2 P", 1.0)], 50, 51),
    Workload("Vilar", _VILAR_START, _VILAR, 100, 101),
    _LARGE,
    replace(_FIGURE_10, name="one run", t_end=1000, points=1001, is_single_run=True),
    replace(_LARGE, name="one run, 400 reactions", t_end=5, points=101, is_single_run=True),
]
