"""Finding, in another model, a ray of growing a that passes between the same two phases."""

from collections.abc import Iterator
from itertools import chain, groupby, islice, pairwise, product
from typing import TypeVar

import numpy as np

from crossreg.adapting.guide import Check, Guide, is_shipped, moved, passes
from crossreg.experiments.settings import Path
from crossreg.model.network import Network
from crossreg.tcells.atlas import rounded
from crossreg.tcells.phases import PhaseSurvey

R = TypeVar("R", bound=Path)
# A new ray starts and ends at most these factors from its crossing.
_BEFORE, _AFTER = 1.5, 2.0
# How far across a phase a ray goes. It grazes the edge only if no other ray makes the passage.
_FRACTIONS = ((0.5, 0.25, 0.75), (0.1, 0.9), (0.03, 0.97, 0.01, 0.99))


def adapt_ray(guide: Guide, ray: R, check: Check = lambda network: None) -> R:
    """`check` must pass all along the ray."""

    def can_run(path: Path) -> bool:
        start = guide.here(path)
        amounts = start.parameters["a"] * np.linspace(1, path.factor, 13)
        return all(passes(check, start.with_parameters(a=a)) for a in amounts)

    if not is_shipped(ray) and can_run(ray):
        return ray
    passage = _phases(guide.in_paper(ray), ray.factor)
    for candidate in chain([ray, guide.rescaled(ray)], islice(_rays(guide, ray, passage), 40)):
        if _phases(guide.here(candidate), candidate.factor) == passage and can_run(candidate):
            if candidate != ray:
                guide.notes.append(
                    f"the ray from {' to '.join(passage)} now starts at "
                    f"[{candidate.psi_r:g}, {candidate.psi_e:g}], "
                    f"with the factor {candidate.factor:g}"
                )
            return candidate
    raise guide.absent(f"ray from {' to '.join(passage)}")


def _phases(start: Network, factor: float) -> list[str]:
    survey = PhaseSurvey.over(start, a=start.parameters["a"] * np.linspace(1, factor, 101)[None])
    return [phase for phase, _ in groupby(survey.phases().tolist())]


def _rays(guide: Guide, ray: R, passage: list[str]) -> Iterator[R]:
    """Through parameter points inside the narrower of the two phases, the nearest first."""
    anchor = next((phase for phase in ("III", "IV") if phase in passage), passage[0])
    stretches = list(guide.stretches(ray, anchor))
    for fractions in _FRACTIONS:
        for stretch, fraction in product(stretches, fractions):
            psi = stretch.at(fraction)
            legs = guide.atlas.along_ray(psi)
            for (first, start, before), (second, after, end) in pairwise(legs):
                if [first, second] == passage and start <= 1 <= end:
                    start = max((start * before) ** 0.5, before / _BEFORE)
                    end = min((after * end) ** 0.5, after * _AFTER)
                    margin = stretch.width * min(fraction, 1 - fraction)
                    origin = [rounded(x * start, min(margin / 20, 5e-3)) for x in psi]
                    yield moved(ray, origin).model_copy(update={"factor": rounded(end / start)})
