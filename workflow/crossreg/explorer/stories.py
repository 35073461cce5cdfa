"""The presets of the page. Each takes its point from an experiment, and is left out unless the
model does there what its sentence says."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from crossreg.errors import CrossregError
from crossreg.experiments.paper.cycle import displaced
from crossreg.experiments.paper.perturbation import mean_field_threshold
from crossreg.explorer.points import describe_points
from crossreg.methods.ode.flow import flow
from crossreg.methods.ode.oscillation import find_cycles
from crossreg.model.network import Network
from crossreg.tcells.fates import fates_by_basin
from crossreg.tcells.phases import RESPONSIVE, TOLERANT, phase_of
from crossreg.tcells.points import barrier, central_point, stable_point, start_tolerant

# Chance carries a clone over a barrier of this many standard deviations while a reader watches.
_LOW_BARRIER = 3


class Story(NamedTuple):
    title: str
    watch: str
    settings: dict[str, Any]  # those that differ from the page's plain ones
    start: np.ndarray | None = None  # in place of the tolerant point


class Stage(NamedTuple):
    """What a story is told with."""

    network: Network  # at the experiment's point
    settings: Mapping[str, Any]  # the experiment's
    duration: float  # of a plain run in the page
    amplitude: float  # of the page's periodic dose


def _escape(stage: Stage) -> Story | None:
    if phase_of(stage.network) != "III" or barrier(stage.network) > _LOW_BARRIER:
        return None
    return Story(
        "Escape by chance",
        "The equations call this clone safe, so their dashed lines stay level. Watch the real "
        "clones slip into a response, one after another. Then make them larger.",
        {},
    )


def _cycle(stage: Stage) -> Story | None:
    start = displaced(stage.network, stage.settings["displacement"]).initial_state
    if find_cycles(stage.network, start[None], "E", stage.settings["settle"]).outcome != "cycle":
        return None
    return Story(
        "The cycle",
        "Effectors and regulators chase each other up and down. Watch the clones fall out of step "
        "with the equations, and see how few effectors are left at each low point.",
        {"end": stage.settings["t_end"]},
        start,
    )


def _kicks(stage: Stage) -> Story | None:
    sweeps, keep = stage.settings["sweeps"], stage.settings["keep"]
    duration, start = sweeps[len(sweeps) // 2]["duration"], start_tolerant(stage.network)
    count = mean_field_threshold(start, duration, keep, stage.settings["threshold_limit"])
    if not 2 <= count <= 100:
        return None
    kicks = [{"time": duration * i / count, "keep": keep, "add": 0} for i in range(int(count))]
    return Story(
        "Repeated depletion",
        f"Each arrow removes {100 * (1 - keep):.4g}% of all cells. The clone recovers from one, "
        "but watch the regulators fall behind when they come one after another.",
        {"kicks": kicks, "end": 2 * duration},
    )


def _resonance(stage: Stage) -> Story | None:
    point, duration = stable_point(stage.network, TOLERANT), stage.settings["duration"]
    waves = [stage.network.with_forcing("a", stage.amplitude, point.frequency * x) for x in (1, 3)]
    ends = np.array([flow(wave, point.state, duration) for wave in waves])
    if fates_by_basin(stage.network, ends).tolist() != [RESPONSIVE, TOLERANT]:
        return None
    return Story(
        "Resonance",
        "A small wave of antigen-presenting cells comes in the clone's own rhythm. Watch the "
        "swings build up until tolerance breaks. Then try a fast wave of the same height.",
        {"dose": "resonant", "end": duration},
    )


def _therapy(stage: Stage) -> Story | None:
    network, r = stage.network, stage.network.species_index("R")
    state, dose = stable_point(network, RESPONSIVE).state.copy(), central_point(network).state[r]
    state[r] += dose
    if fates_by_basin(network, state[None])[0] != TOLERANT:
        return None
    kick = {"time": stage.duration / 10, "keep": 1, "add": round(dose)}
    return Story(
        "A therapy",
        "This clone starts in a full response, and gets regulators at the arrow. Watch tolerance "
        "come back. Then transfer several doses quickly, to see what too much does.",
        {"start": "responding", "kicks": [kick]},
    )


# By the experiment that gives the point.
STORIES: dict[str, Callable[[Stage], Story | None]] = {
    "escape": _escape,
    "cycle": _cycle,
    "perturbation": _kicks,
    "forcing": _resonance,
    "therapy": _therapy,
}


def stories_for(
    network: Network, experiments: Mapping[str, Any], duration: float, amplitude: float
) -> Iterator[dict[str, Any]]:
    """`experiments` has the settings of those that run, on this same network."""
    for key in filter(experiments.__contains__, STORIES):
        psi = {name: experiments[key][name] for name in ("psi_r", "psi_e")}
        here, story = network.with_parameters(**psi), None
        with suppress(CrossregError):  # the point lacks a state that the story needs
            story = STORIES[key](Stage(here, experiments[key], duration, amplitude))
        if story:
            (row,) = describe_points(network, *(np.array([[x]]) for x in psi.values()))
            row[2:] = row[2:] if story.start is None else story.start
            yield {
                "title": story.title,
                "watch": story.watch,
                "settings": {"psiR": psi["psi_r"], "psiE": psi["psi_e"], **story.settings},
                "phase": phase_of(here),
                "numbers": [x if np.isfinite(x) else None for x in row.tolist()],
            }
