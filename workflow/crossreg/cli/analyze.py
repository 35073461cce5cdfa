"""`crossreg analyze`."""

import argparse
import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from crossreg.cli.model_options import network_from
from crossreg.methods import esa
from crossreg.methods.analysis import fixed_points, shape_of
from crossreg.methods.fixed_points.search import degenerate_faces
from crossreg.methods.lna import Linearisation
from crossreg.methods.survey import FIRST_ORDER, RESUMMED
from crossreg.model.network import Network
from crossreg.tcells.phases import PHASE_KEYS, has_phases, phases_by_theory
from crossreg.tcells.points import kind_of


def execute(args: argparse.Namespace) -> None:
    result = analyse(network_from(args))
    print(json.dumps(result, indent=2, allow_nan=False) if args.json else "\n".join(_text(result)))


def analyse(network: Network) -> dict[str, Any]:
    """Plain JSON values; what is undefined at a point is None."""
    named = has_phases(network)
    return {
        "model": network.name,
        "parameters": dict(network.parameters),
        **(phases_by_theory(network) if named else dict.fromkeys(PHASE_KEYS.values())),
        "fixed_points": [_describe(point, named) for point in fixed_points(network)],
        "not_isolated": degenerate_faces(network),
        "events_left_out": [event.name for event in network.events],
    }


def _describe(point: Linearisation, named: bool) -> dict[str, Any]:
    def pairs(values: np.ndarray) -> Any:
        return _finite(np.column_stack([values.real, values.imag]))

    return {
        "state": dict(zip(point.network.species, point.state.tolist(), strict=True)),
        "kind": kind_of(point) if named else None,
        "shape": shape_of(point),
        "stable": bool(point.stable),
        "eigenvalues": pairs(point.eigenvalues),
        # At an unstable point the Lyapunov equation has a solution, but it is no covariance.
        "covariance": _finite(point.covariance) if point.stable else None,
        FIRST_ORDER: pairs(esa.first_order(point)),
        RESUMMED: pairs(esa.resummed_roots(point)),
    }


def _finite(values: np.ndarray) -> Any:
    return (values + 0.0).tolist() if np.isfinite(values).all() else None


def _text(result: dict[str, Any]) -> Iterator[str]:
    yield f"{result['model']}: {_assignments(result['parameters'])}"
    if result["phase"]:
        yield (
            f"Phase {result['phase']} in the mean field; {result[f'phase_{FIRST_ORDER}']} by the "
            f"first-order ESA, {result[f'phase_{RESUMMED}']} by the resummed ESA."
        )
    yield "Populations are counts, and eigenvalues are per unit time t."
    if result["events_left_out"]:
        yield f"The analysis leaves out the events {', '.join(result['events_left_out'])}."
    for point in result["fixed_points"]:
        kind = f", {point['kind']}" if point["kind"] else ""
        stability = "stable" if point["stable"] else "unstable"
        yield f"\n{_assignments(point['state'])}: {stability} {point['shape']}{kind}"
        formal = "" if point["stable"] else "  (formal at an unstable point)"
        yield f"  eigenvalues       {_complex_list(point['eigenvalues'])}"
        yield f"  ESA, first order  {_complex_list(point[FIRST_ORDER])}{formal}"
        yield f"  ESA, resummed     {_complex_list(point[RESUMMED], most=2)}"
        if covariance := point["covariance"]:
            spreads = {k: math.sqrt(abs(covariance[i][i])) for i, k in enumerate(point["state"])}
            yield f"  LNA std. dev.     {_assignments(spreads)}"
            for i, row in enumerate(covariance):
                label = "" if i else "LNA covariance"
                yield f"  {label:<18}" + "".join(f"{value:<14.7g}" for value in row).rstrip()
    if not result["fixed_points"]:
        yield "\nNo isolated fixed point was found."
    for present in result["not_isolated"]:
        yield f"\nNot listed: a line or surface of fixed points with just {', '.join(present)}."


def _assignments(values: dict[str, float]) -> str:
    return ", ".join(f"{key} = {value:.7g}" for key, value in values.items())


def _complex_list(pairs: list[list[float]] | None, most: int | None = None) -> str:
    if pairs is None:
        return "undefined"
    # A conjugate pair is written once.
    shown = [
        f"{re:.6g} ± {im:.6g}i" if im > 1e-12 * abs(re) else f"{re:.6g}"
        for re, im in pairs
        if im >= -1e-12 * abs(re)
    ]
    return ",  ".join(shown[:most]) + (",  ..." if most and len(shown) > most else "")
