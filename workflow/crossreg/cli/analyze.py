"""`crossreg analyze`."""

import argparse
import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from crossreg.cli.analysis_text import as_text
from crossreg.cli.model_options import network_from
from crossreg.methods import esa
from crossreg.methods.analysis import Portrait, portrait_of, shape_of
from crossreg.methods.fixed_points import settling
from crossreg.methods.fixed_points.search import MAX_SPECIES
from crossreg.methods.fixed_points.settling import Course
from crossreg.methods.lna import Linearisation
from crossreg.methods.survey import FIRST_ORDER, RESUMMED
from crossreg.model.network import Network
from crossreg.model.scale import notices_of
from crossreg.tcells.phases import PHASE_KEYS, has_phases, phases_by_theory
from crossreg.tcells.points import kind_of


def execute(args: argparse.Namespace) -> None:
    network = network_from(args)
    result = analyse(network)
    if args.json:
        print(json.dumps(result, indent=2, allow_nan=False))
    else:
        print("\n".join(as_text(result, notices_of(network))).rstrip())


def analyse(network: Network) -> dict[str, Any]:
    """Plain JSON values; what is undefined is None."""
    named, portrait = has_phases(network), portrait_of(network)
    states = np.array([point.state for point in portrait.points]).reshape(-1, len(network.species))
    start = portrait.from_start
    rests = start and start.kind == settling.REST
    return {
        "model": network.name,
        "parameters": {k: v if math.isfinite(v) else None for k, v in network.parameters.items()},
        **(phases_by_theory(network, states) if named else dict.fromkeys(PHASE_KEYS.values())),
        "fixed_points": [_describe(point, named) for point in portrait.points],
        "start_leads_to": start and start.kind,
        "start_rests_at": portrait.index_of(start.state) if start and rests else None,
        "other_attractors": [_describe_course(c, network) for c in portrait.other_attractors],
        "not_isolated": portrait.not_isolated,
        "may_be_incomplete": portrait.doubts,
        "events_left_out": [event.name for event in network.events],
        "notes": [*notices_of(network), *_notes(portrait)],
    }


def _describe(point: Linearisation, named: bool) -> dict[str, Any]:
    def pairs(values: np.ndarray) -> Any:
        return _finite(np.column_stack([values.real, values.imag]))

    has_esa = len(point.state) <= MAX_SPECIES and np.isfinite(point.xi).all()
    return {
        "state": dict(zip(point.network.species, point.state.tolist(), strict=True)),
        "kind": kind_of(point) if named else None,
        "shape": shape_of(point),
        "stability": point.stability,
        "stable": bool(point.stable),
        "eigenvalues": pairs(point.eigenvalues),
        # At an unstable point the Lyapunov equation has a solution, but it is no covariance.
        "covariance": _finite(point.covariance) if point.stable else None,
        FIRST_ORDER: pairs(esa.first_order(point)) if has_esa else None,
        RESUMMED: pairs(esa.resummed_roots(point)) if has_esa else None,
    }


def _describe_course(course: Course, network: Network) -> dict[str, Any]:
    def of_species(values: np.ndarray) -> dict[str, float] | None:
        named = dict(zip(network.species, values.tolist(), strict=True))
        return named if course.kind == settling.OSCILLATION else None

    return {
        "kind": course.kind,
        "species": course.species,
        "followed_until": course.time,
        "period": course.period,
        "lowest": of_species(course.lowest),
        "highest": of_species(course.highest),
    }


def _notes(portrait: Portrait) -> Iterator[str]:
    network, points = portrait.network, portrait.points
    is_scarce = any(np.any((point.state > 0) & (point.state < 1)) for point in points)
    if is_scarce and network.has_whole_start:
        yield (
            "a fixed point has less than one cell or molecule of a species. Below one, the mean "
            "field means nothing for a run, unless the rates are linear and it gives the mean"
        )
    if any(point.stable and np.isnan(point.diffusion).any() for point in points):
        yield "a rate is negative or a net one at a stable point, so the noise there is not known"
    if len(network.species) > MAX_SPECIES:
        yield f"the ESA is left out beyond {MAX_SPECIES} species"


def _finite(values: np.ndarray) -> Any:
    return (values + 0.0).tolist() if np.isfinite(values).all() else None
