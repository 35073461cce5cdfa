"""The equations of a fixed point, as log(gains / losses) = 0.

In that form they have no scale, and are nearly linear in log n far from a root. It needs rates that
are not negative, so a rate that can be is taken as two opposed ones.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crossreg.codegen.lowering import compile_expressions
from crossreg.methods.conservation import conservation_laws, slow_combinations
from crossreg.model.calculus import differentiate, hoist_constants, weighted_sum
from crossreg.model.expression import ONE, ZERO, Evaluator, Expr, fold, name, nodes, number
from crossreg.model.network import Network
from crossreg.model.signs import anyhow, scattered_states, turn_negative

_PROBES = 64
# Past this ratio of fluxes, the fast ones are cancelled from the equations.
_STIFF = 1e6


class Balances:
    """One equation for each species, then one for each conserved total."""

    def __init__(self, network: Network, grid: Mapping[str, np.ndarray], largest: float) -> None:
        """`largest` is the largest amount that a search starts from."""
        self.network, self.grid = network, grid
        self.laws = conservation_laws(network.stoichiometry)
        self.totals = self.laws @ network.initial_state
        self._probes = self.parameters(_PROBES) | scattered_states(network.species, _PROBES)
        self.rates = network.rate_expressions(grid)
        forward, backward = zip(*anyhow(self.rates, self._probes), strict=True)
        opposed = [j for j, part in enumerate(backward) if part is not ZERO]
        self.fluxes = [*forward, *(backward[j] for j in opposed)]
        self.changes = np.hstack([network.stoichiometry, -network.stoichiometry[:, opposed]])

        typical = {key: n or network.smallest_amount for key, n in network.initial.items()}
        sizes = Evaluator(self.fluxes)(self.parameters(_PROBES) | typical).reshape(
            -1, len(self.fluxes)
        )
        sizes = np.nan_to_num(sizes).max(axis=0)
        is_stiff = sizes.max() > _STIFF * sizes.min(initial=np.inf, where=sizes > 0)
        self.rows = slow_combinations(self.changes, sizes) if is_stiff else self.changes

        in_range = {
            key: self._probes[key].clip(1e-11 * largest, largest) for key in network.species
        }
        parts = Evaluator(nodes(self.fluxes))(self._probes | in_range)
        self.overflows = bool(np.any(np.abs(parts) > 1e150))

    def parameters(self, count: int) -> dict[str, Any]:
        """Their values in that many cells across the grid."""
        picks = {
            key: values.ravel()[np.linspace(0, values.size - 1, count, dtype=int)]
            for key, values in self.grid.items()
        }
        return {**self.network.parameters, **picks}

    def compile(self) -> tuple[int, np.ndarray]:
        """The residuals and, unless rates overflow, their slopes by log n; and the constants."""
        species, values = self.network.species, {**self.network.parameters, **self.grid}
        counts = [name(key) for key in species]
        sums = [(row, self.fluxes) for row in self.rows]
        for i, (law, total) in enumerate(zip(self.laws, self.totals, strict=True)):
            values[f"total {i}"] = abs(total)
            sums.append((np.append(law, -np.sign(total)), [*counts, name(f"total {i}")]))
        ratios = [
            weighted_sum(row.clip(min=0), terms) / weighted_sum((-row).clip(min=0), terms)
            for row, terms in sums
        ]
        if self.overflows:
            roots = _logarithms(ratios, self._signed_parts())
        else:
            roots = [Expr("log", ratio) for ratio in ratios]
            roots += [n * slope for n in counts for slope in differentiate(roots, n.leaf)]
        roots, constants = hoist_constants(roots, species)
        return compile_expressions(roots, species), Evaluator(constants)(values)

    def _signed_parts(self) -> set[Expr]:
        parts = nodes(self.fluxes)
        return {
            x for x, is_so in zip(parts, turn_negative(parts, self._probes), strict=True) if is_so
        }


def _logarithms(roots: list[Expr], signed: set[Expr]) -> list[Expr]:
    """log |root|, without forming the powers and exponentials in it."""

    def visit(node: Expr, logs: list[Expr]) -> Expr:
        match node.op:
            case "mul":
                return logs[0] + logs[1]
            case "div":
                return logs[0] - logs[1]
            case "exp":
                return node.args[0]
            case "pow":
                return Expr("where", node.args[1], node.args[1] * logs[0], ZERO)
            case "sqrt":
                return number(0.5) * logs[0]
            case "where":
                return Expr("where", node.args[0], logs[1], logs[2])
            case "add" if signed.isdisjoint(node.args):
                low, high = Expr("min", *logs), Expr("max", *logs)
                gap = Expr("where", Expr("eq", low, high), ZERO, low - high)
                return high + Expr("log", ONE + Expr("exp", gap))
        return Expr("log", Expr("abs", node))

    return fold(roots, visit)
