"""The result of `crossreg analyze`, for reading."""

import math
from collections.abc import Iterator
from typing import Any

from crossreg.methods.fixed_points import settling
from crossreg.methods.fixed_points.search import MAX_SPECIES
from crossreg.methods.stability import MARGINAL, STABLE, UNKNOWN
from crossreg.methods.survey import FIRST_ORDER, RESUMMED

_FROM_THE_START = {
    settling.OSCILLATION: "keeps oscillating",
    settling.GROWTH: "keeps growing",
    settling.NEGATIVE: "turns negative",
    settling.UNSETTLED: "could not be followed to an end",
}


def as_text(result: dict[str, Any], already_said: list[str]) -> Iterator[str]:
    yield f"{result['model']}: {_assignments(result['parameters'])}".removesuffix(": ")
    if result["phase"]:
        yield (
            f"Phase {result['phase']} in the mean field; {result[f'phase_{FIRST_ORDER}']} by the "
            f"first-order ESA, {result[f'phase_{RESUMMED}']} by the resummed ESA."
        )
        if any(point["stability"] == MARGINAL for point in result["fixed_points"]):
            yield "A fixed point is marginal, so these parameters lie on a border between phases."
    yield "Populations are counts, and eigenvalues are per unit time t."
    if result["events_left_out"]:
        yield f"The analysis leaves out the events {', '.join(result['events_left_out'])}."
    for index, point in enumerate(result["fixed_points"]):
        yield from _point(point)
        if index == result["start_rests_at"]:
            yield "  The initial state comes to rest here."
    yield ""
    if not result["fixed_points"]:
        yield "No isolated fixed point was found."
    if result["start_leads_to"] in _FROM_THE_START:
        yield f"The solution from the initial state {_FROM_THE_START[result['start_leads_to']]}."
    yield from map(_attractor, result["other_attractors"])
    for present in result["not_isolated"]:
        yield f"Not listed: a line or surface of fixed points with just {', '.join(present)}."
    if result["may_be_incomplete"]:
        yield f"The list may be incomplete: {'; '.join(result['may_be_incomplete'])}."
    yield from (f"Note: {note}." for note in result["notes"] if note not in already_said)


def _point(point: dict[str, Any]) -> Iterator[str]:
    stability, is_small = point["stability"], len(point["state"]) <= MAX_SPECIES
    verdict = "stability unknown" if stability == UNKNOWN else f"{stability} {point['shape']}"
    verdict = verdict.replace("degenerate", "point")
    kind = f", {point['kind']}" if point["kind"] else ""
    yield f"\n{_assignments(point['state'])}: {verdict}{kind}"
    yield f"  eigenvalues       {_complex_list(point['eigenvalues'], most=MAX_SPECIES)}"
    if is_small and stability not in (MARGINAL, UNKNOWN):
        formal = "" if stability == STABLE else "  (formal at an unstable point)"
        yield f"  ESA, first order  {_complex_list(point[FIRST_ORDER])}{formal}"
        yield f"  ESA, resummed     {_complex_list(point[RESUMMED], most=2)}"
    if covariance := point["covariance"]:
        spreads = {k: math.sqrt(abs(covariance[i][i])) for i, k in enumerate(point["state"])}
        yield f"  LNA std. dev.     {_assignments(spreads)}"
        for i, row in enumerate(covariance if is_small else ()):
            label = "" if i else "LNA covariance"
            yield f"  {label:<18}" + "".join(f"{value:<14.7g}" for value in row).rstrip()


def _attractor(course: dict[str, Any]) -> str:
    species = course["species"]
    if course["kind"] == settling.GROWTH:
        return f"From some starts {', '.join(species)} grows for as long as it was followed."
    if course["kind"] == settling.NEGATIVE:
        return f"From some starts {', '.join(species)} turns negative: a loss goes on without it."
    ranges = [f"{k} from {course['lowest'][k]:.3g} to {course['highest'][k]:.3g}" for k in species]
    if course["period"]:
        kind = f"A cycle with a period of about {course['period']:.4g}"
    else:
        kind = f"An oscillation that is still irregular at t = {course['followed_until']:.3g}"
    return f"{kind}: {', '.join(ranges[:4])}{', ...' if len(ranges) > 4 else ''}."


def _assignments(values: dict[str, float]) -> str:
    return ", ".join(f"{key} = {value:.7g}" for key, value in values.items() if value is not None)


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
