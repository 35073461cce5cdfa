"""Finding, in another model, the counterparts of the config's parameter points and windows.

docs/parameters.md states the rule.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import islice
from typing import Any, TypeVar

from crossreg.errors import CrossregError
from crossreg.experiments.settings import NEAR_WINDOW, WIDE_WINDOW, Path, Point
from crossreg.experiments.setup import Setup, build
from crossreg.experiments.values import Section
from crossreg.model.network import Network
from crossreg.tcells.atlas import Atlas, ParameterPoint, Stretch, chart, natural_units, rounded
from crossreg.tcells.phases import phase_of
from crossreg.tcells.points import barrier
from crossreg.tcells.published import published_model

S = TypeVar("S", bound=Section)
P = TypeVar("P", bound=Point)
R = TypeVar("R", bound=Path)
# Raises an InputError where the experiment cannot run.
Check = Callable[[Network], object]
Goal = Callable[[Network], bool]

# The points and windows that config.yaml ships with. Each plays a part in the paper's model. Any
# other was typed for the model at hand, and stays as long as the experiment can run there.
SHIPPED_POINTS = {
    *((1.17, 8.29), (1.0, 5.5), (1.17, 7.5), (2.2, 11.0), (2.0, 7.0), (3.0, 13.0)),
    *((1.25, 5.0), (1.25, 6.3), (3.0, 12.0), (185.6, 78.0), (4.0, 110.0), (185.6, 198.0)),
}
_ZOOMS = (1, 1.5, 2, 3, 5)
_IN_VIEW = (("II", 0.005), ("III", 0.005), ("IV", 0.005), ("IV", 0.05))
_MOST_TRIES = 15

_charted = lru_cache(maxsize=4)(chart)


class Absent(Exception):
    """The model does not have what the experiment is about. That is a finding, not a failure."""

    def __init__(self, subject: str, remark: str = "") -> None:
        super().__init__(f"the model has no {subject}{remark}")
        self.subject = subject


@dataclass
class Guide:
    """Fits one experiment's settings to the model of `setup`, and notes each change."""

    setup: Setup
    published_set: str
    notes: list[str] = field(default_factory=list)

    @property
    def atlas(self) -> Atlas:
        return _charted(build(self.setup.model()))

    def here(self, point: Point) -> Network:
        return build(self.setup.model(point))

    def in_paper(self, point: Point) -> Network:
        paper = published_model(self.published_set)
        return paper.with_parameters(psi_r=point.psi_r, psi_e=point.psi_e)

    def absent(self, subject: str) -> Absent:
        psi_r, psi_e = self.atlas.reach
        return Absent(subject, f", sought up to [{psi_r:.5g}, {psi_e:.5g}]")

    def changed(self, settings: S, note: str, **values: Any) -> S:
        if any(getattr(settings, key) != value for key, value in values.items()):
            self.notes.append(note)
        return settings.model_copy(update=values)

    @cached_property
    def scale(self) -> ParameterPoint:
        """The factors of ψ_r and ψ_e that keep the mean field, but for s and m_r/m_e."""
        ours = natural_units(build(self.setup.model()))
        papers = natural_units(published_model(self.published_set))
        return ours[0] / papers[0], ours[1] / papers[1]

    def rescaled(self, point: P) -> P:
        psi = (rounded(x * factor, 1e-4) for x, factor in zip(_of(point), self.scale, strict=True))
        return moved(point, tuple(psi))

    def point(self, point: P, phases: Sequence[str], check: Check, until: Goal | None = None) -> P:
        """A point in the first of `phases` that the model has; without any, in the point's own.

        A new point moves from the middle of the phase towards lower ψ_r, `until` it meets a goal.
        """
        if not is_shipped(point) and passes(check, self.here(point)):
            return point
        phases = phases or [phase_of(self.in_paper(point))]
        for phase in phases:
            # Where the nearest row will not do, its neighbours are unlikely to.
            rows = islice(self.stretches(point, phase), 0, None, 5)
            psis = (self._inside(point, stretch, until) for stretch in rows)
            for candidate in self.candidates(point, psis):
                network = self.here(candidate)
                if phase_of(network) == phase and passes(check, network):
                    return self.moving(point, candidate)
        found = [phase for phase in phases if self.atlas.of(phase)]
        large = " in which the clone has both species" if found else ""
        raise self.absent(f"phase {' or '.join(phases)}{large}")

    def candidates(self, point: P, psis: Iterable[ParameterPoint]) -> Iterator[P]:
        yield point
        yield self.rescaled(point)
        yield from (moved(point, psi) for psi in islice(psis, _MOST_TRIES))

    def stretches(self, point: Point, phase: str) -> Iterator[Stretch]:
        # A generator, so that a point that stays or is rescaled needs no atlas.
        yield from self.atlas.nearest_first(phase, self.rescaled(point).psi_e)

    def moving(self, point: P, chosen: P) -> P:
        if chosen != point:
            how = "rescaled" if chosen == self.rescaled(point) else "moved"
            before, after = (phase_of(self.here(psi)) for psi in (point, chosen))
            why = (
                "where the experiment cannot run" if before == after else f"here in phase {before}"
            )
            self.notes.append(
                f"{label(point)}, {why}, is {how} to {label(chosen)} in phase {after}"
            )
        return chosen

    def _inside(self, point: Point, stretch: Stretch, until: Goal | None) -> ParameterPoint:
        fraction = stretch.fraction_near(self.rescaled(point).psi_r)
        with suppress(CrossregError):
            # The atlas knows a border to 0.05%.
            while until and fraction * stretch.width > 2e-3:
                if until(self.here(moved(point, stretch.at(fraction)))):
                    break
                fraction *= 0.75
        return stretch.at(fraction)

    def as_easy_to_leave(self, point: Point) -> Goal:
        """For noise, as the point is in the paper."""
        in_paper = cache(lambda: barrier(self.in_paper(point)))
        return lambda network: barrier(network) <= in_paper()

    def each(
        self, points: Sequence[P], adapt: Callable[[P], P], may_vanish: bool = False
    ) -> list[P]:
        """The points or rays that have a counterpart in the model."""
        kept: list[P] = []
        missing = []
        for point in points:
            try:
                chosen = adapt(point)
                kept += [] if chosen in kept else [chosen]
            except Absent as reason:
                self.notes.append(f"{label(point)} is left out: the model has no {reason.subject}")
                missing.append(reason.subject)
        if not (kept or may_vanish):
            raise self.absent(" and no ".join(dict.fromkeys(missing)))
        return kept

    def counterpart(self, point: Point, chosen: Point, check: Check) -> Network | None:
        """The paper's model at the point, if the experiment's other values were meant for that."""
        is_own = chosen == point and not is_shipped(point)
        return None if is_own or not passes(check, paper := self.in_paper(point)) else paper

    def window(self, settings: S, keys: tuple[str, str] = ("psi_r", "psi_e")) -> S:
        """A shipped window, rescaled, and enlarged if that brings another phase into view."""
        lows, corner = zip(*(getattr(settings, key) for key in keys), strict=True)
        if any(lows) or corner not in (NEAR_WINDOW, WIDE_WINDOW):
            return settings

        def zoomed(window: Sequence[float], zoom: float) -> ParameterPoint:
            return window[0] * self.scale[0] * zoom, window[1] * self.scale[1] * zoom

        def phases_in_view(zoom: float) -> int:
            view = zoomed(NEAR_WINDOW, zoom)
            return sum(self.atlas.fraction(phase, view) >= fraction for phase, fraction in _IN_VIEW)

        new = [rounded(x, 1e-3) for x in zoomed(corner, max(_ZOOMS, key=phases_in_view))]
        if all(is_close(x / old, 1.25) for x, old in zip(new, corner, strict=True)):
            return settings
        note = "the window up to [{:g}, {:g}] now goes up to [{:g}, {:g}]".format(*corner, *new)
        return self.changed(settings, note, **{k: (0.0, x) for k, x in zip(keys, new, strict=True)})

    def slowed(self, settings: S, *keys: str) -> S:
        """Longer times, if a species lives at least twice as long as in the paper."""
        paper = published_model(self.published_set).parameters
        factor = max(paper[key] / self.setup.parameters[key] for key in ("m_e", "m_r"))
        if factor < 2:
            return settings
        longer = {key: rounded(getattr(settings, key) * factor, 0.05) for key in keys}
        return self.changed(settings, f"cells live longer, so {listed(longer)}", **longer)


def passes(check: Check, network: Network) -> bool:
    with suppress(CrossregError):
        check(network)
        return True
    return False


def is_shipped(point: Point) -> bool:
    return _of(point) in SHIPPED_POINTS


def is_close(ratio: float, factor: float) -> bool:
    return 1 / factor <= ratio <= factor


def moved(point: P, psi: Sequence[float]) -> P:
    return point.model_copy(update={"psi_r": psi[0], "psi_e": psi[1]})


def label(point: Point) -> str:
    ray = "the ray from " if isinstance(point, Path) else ""
    return f"{ray}[{point.psi_r:g}, {point.psi_e:g}]"


def listed(values: dict[str, float]) -> str:
    return ", ".join(f"{key} = {value:g}" for key, value in values.items())


def _of(point: Point) -> ParameterPoint:
    return point.psi_r, point.psi_e
