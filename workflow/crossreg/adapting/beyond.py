"""Adapting the settings of the experiments beyond the paper."""

from functools import partial
from itertools import islice

import numpy as np

from crossreg.adapting.guide import Absent, Guide, S, is_close, passes
from crossreg.adapting.paper import adapt_escape, adapt_perturbation, adapt_spectrum
from crossreg.adapting.rays import adapt_ray
from crossreg.experiments import exact
from crossreg.experiments.beyond import (
    bifurcation,
    bound_cells,
    bound_escape,
    bound_spectrum,
    controls,
    cycle_map,
    fate_map,
    forcing,
    island,
    kick_map,
    lifetime_map,
    lifetimes,
    regions,
    repertoire,
    therapy,
    waking,
)
from crossreg.experiments.bound_variant import binding_model
from crossreg.experiments.clone_sources import Distribution
from crossreg.experiments.outcomes import require_bistable
from crossreg.experiments.settings import NEAR_WINDOW, Point
from crossreg.experiments.setup import build, resized
from crossreg.tcells.atlas import REPELLING, rounded
from crossreg.tcells.phases import TOLERANT
from crossreg.tcells.points import stable_point, start_tolerant

_SHIPPED_SIZE = 0.2
_SHIPPED_RANGES = {((0.8, 3), (3, 9)), ((0.8, 1.4), (4, 8))}
adapt_strong_kicks = adapt_perturbation


def adapt_bifurcation(settings: bifurcation.Settings, guide: Guide) -> bifurcation.Settings:
    start = partial(start_tolerant, must_be_stable=False)
    paths = guide.each(settings.paths, partial(adapt_ray, guide, check=start))
    return guide.slowed(settings.model_copy(update={"paths": paths}), "settle", "window")


def adapt_bound_cells(settings: bound_cells.Settings, guide: Guide) -> bound_cells.Settings:
    _require_free_cells(guide)
    wide = guide.window(guide.window(settings), ("wide_psi_r", "wide_psi_e"))
    return guide.slowed(wide, "settle")


def adapt_bound_escape(settings: bound_escape.Settings, guide: Guide) -> bound_escape.Settings:
    _require_free_cells(guide)
    return adapt_escape(settings, guide)


def adapt_bound_spectrum(
    settings: bound_spectrum.Settings, guide: Guide
) -> bound_spectrum.Settings:
    _require_free_cells(guide)
    return adapt_spectrum(settings, guide)


def _require_free_cells(guide: Guide) -> None:
    if build(guide.setup.model()).name == build(binding_model()).name:
        raise Absent("bound cells left to count")


def adapt_controls(settings: controls.Settings, guide: Guide) -> controls.Settings:
    adapted = guide.point(settings, ("III", "II"), partial(stable_point, kind=TOLERANT))
    return guide.window(adapted, ("scan_psi_r", "scan_psi_e"))


def adapt_cycle_map(settings: cycle_map.Settings, guide: Guide) -> cycle_map.Settings:
    return guide.slowed(guide.window(settings), "settle")


def adapt_fate_map(settings: fate_map.Settings, guide: Guide) -> fate_map.Settings:
    return window_with_tolerance(settings, guide)


def window_with_tolerance(settings: S, guide: Guide) -> S:
    if not any(map(guide.atlas.of, ("II", "III", REPELLING))):
        raise guide.absent("tolerant point to start on")
    return guide.window(settings)


def adapt_forcing(settings: forcing.Settings, guide: Guide) -> forcing.Settings:
    adapted = guide.point(settings, ("III",), require_bistable, guide.as_easy_to_leave(settings))
    if not (paper := guide.counterpart(settings, adapted, require_bistable)):
        return adapted
    natural = stable_point(guide.here(adapted), TOLERANT).frequency
    speed = natural / stable_point(paper, TOLERANT).frequency
    if is_close(speed, 1.5) or 4 * min(adapted.omegas) <= natural <= max(adapted.omegas) / 2:
        return adapted
    speed = rounded(speed, 0.05)
    omegas = [rounded(omega * speed, 1e-9) for omega in adapted.omegas]
    note = f"to match the fixed point's time scale, the frequencies are {speed:g} times as high"
    return guide.changed(
        adapted, note, omegas=omegas, duration=rounded(adapted.duration / speed, 0.05)
    )


def adapt_island(settings: island.Settings, guide: Guide) -> island.Settings:
    raise Absent("bearing on a possible algebra mistake in the paper's own Figure 8")


def adapt_kick_map(settings: kick_map.Settings, guide: Guide) -> kick_map.Settings:
    if not guide.atlas.of("III"):
        raise guide.absent("phase III")
    return guide.window(settings)


def adapt_lifetime_map(settings: lifetime_map.Settings, guide: Guide) -> lifetime_map.Settings:
    """The shipped size shrinks if the model's clones have over twice as many states."""
    adapted = window_with_tolerance(settings, guide)
    middle = Point(psi_r=sum(adapted.psi_r) / 2, psi_e=sum(adapted.psi_e) / 2)
    in_paper = Point(psi_r=NEAR_WINDOW[0] / 2, psi_e=NEAR_WINDOW[1] / 2)
    excess = exact.sites(guide.here(middle)) / exact.sites(guide.in_paper(in_paper))
    if settings.size != _SHIPPED_SIZE or excess <= 2:
        return adapted
    size = rounded(settings.size / excess**0.5, 0.1)
    return guide.changed(adapted, f"the clones are larger, so size = {size:g}", size=size)


def adapt_lifetimes(settings: lifetimes.Settings, guide: Guide) -> lifetimes.Settings:
    start = partial(start_tolerant, must_be_stable=False)
    points = guide.each(
        settings.points, lambda point: guide.point(point, (), start, guide.as_easy_to_leave(point))
    )

    def holds_both_species(size: float) -> bool:
        return all(passes(start, build(resized(guide.setup.model(p), size))) for p in points)

    sizes = {}
    for key in ("sizes", "exact_sizes"):
        given = getattr(settings, key)
        larger = (size for size in max(given) * 2.0 ** np.arange(1, 8) if holds_both_species(size))
        sizes[key] = list(filter(holds_both_species, given)) or list(map(float, islice(larger, 1)))
        if not sizes[key]:
            raise Absent("clone size at which all points have both species")
    note = "the sizes at which a point lacks a species are left out"
    return guide.changed(settings.model_copy(update={"points": points}), note, **sizes)


def adapt_regions(settings: regions.Settings, guide: Guide) -> regions.Settings:
    raise Absent("part in the claims about the paper's own parameters")


def adapt_repertoire(settings: repertoire.Settings, guide: Guide) -> repertoire.Settings:
    return _with_rescaled_clones(settings, guide)


def adapt_therapy(settings: therapy.Settings, guide: Guide) -> therapy.Settings:
    adapted = guide.point(settings, ("III",), require_bistable, guide.as_easy_to_leave(settings))
    model = guide.setup.model(adapted)
    sizes = [k for k in adapted.sizes if passes(require_bistable, build(resized(model, k)))]
    note = "the sizes at which the clone is not bistable are left out"
    return guide.slowed(guide.changed(adapted, note, sizes=sizes or [1.0]), "horizon")


def adapt_waking(settings: waking.Settings, guide: Guide) -> waking.Settings:
    adapted = guide.point(settings, ("III",), require_bistable, guide.as_easy_to_leave(settings))
    return guide.slowed(_with_rescaled_clones(adapted, guide), "duration", "rest")


def _with_rescaled_clones(settings: S, guide: Guide) -> S:
    """Ranges of ψ that the user has typed were meant for this model, and stay."""
    values = {}
    for key in ("distribution", "second_distribution"):
        given: Distribution = getattr(settings, key)
        if (given.psi_r, given.psi_e) in _SHIPPED_RANGES:
            ranges = {
                name: tuple(rounded(x * factor, 1e-3) for x in getattr(given, name))
                for name, factor in zip(("psi_r", "psi_e"), guide.scale, strict=True)
            }
            values[key] = given.model_copy(update=ranges)
    note = "the clones' ψr and ψe are rescaled by {:.3g} and {:.3g}".format(*guide.scale)
    return guide.changed(settings, note, **values)
