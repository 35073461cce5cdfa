"""Adapting the settings of the experiments on a user's own model."""

import math

import numpy as np

from crossreg.adapting.guide import Absent, Guide, passes
from crossreg.errors import InputError
from crossreg.experiments.own import own_map, own_runs, own_spectrum
from crossreg.experiments.setup import build
from crossreg.io.greek import known_as
from crossreg.methods.fixed_points.search import MAX_SPECIES
from crossreg.model.network import Network
from crossreg.tcells.points import stable_points


def adapt_own_map(settings: own_map.Settings, guide: Guide) -> own_map.Settings:
    """A whole-number axis gets one cell for each whole number, if there are cells enough."""
    network, cells = build(guide.setup.model()), list(settings.cells)
    if network.depends_on_time:
        raise Absent("fixed points", ", since its rates depend on time")
    if len(network.species) > MAX_SPECIES:
        raise Absent("map", f", since fixed points are sought for up to {MAX_SPECIES} species")
    if network.events:
        guide.notes.append("the map leaves out the model's events")
    axes = {}
    for i, (key, axis) in enumerate({"x": settings.x, "y": settings.y}.items()):
        if axis:
            name = known_as(axis.parameter, network.parameters)
            axis = axes[key] = axis.model_copy(update={"parameter": name})
        if axis and (axis.whole or _takes_only_whole_numbers(network, axis)):
            first, last = math.ceil(axis.range[0]), math.floor(axis.range[1])
            if first >= last:
                raise InputError(f"{key}.range must hold two whole numbers for {axis.parameter}")
            axes[key] = own_map.Axis(
                parameter=axis.parameter, range=(first - 0.5, last + 0.5), whole=True
            )
            cells[i] = min(cells[i], last - first + 1)
    return settings.model_copy(update={**axes, "cells": tuple(cells)})


def _takes_only_whole_numbers(network: Network, axis: own_map.Axis) -> bool:
    def takes(value: float) -> bool:
        return passes(lambda n: n.with_parameters(**{axis.parameter: value}), network)

    whole = math.floor(sum(axis.range) / 2)
    return (takes(whole) or takes(whole + 1)) and not any(
        takes(whole + x) for x in (-0.5, 0.5, 1.5)
    )


def adapt_own_runs(settings: own_runs.Settings, guide: Guide) -> own_runs.Settings:
    require_noise(build(guide.setup.model()), "runs")
    return settings


def require_noise(network: Network, subject: str) -> None:
    if net := [reaction.name for reaction in network.reactions if reaction.is_net]:
        raise Absent(subject, f", since the reversible law of '{net[0]}' cannot be split")


def adapt_own_spectrum(settings: own_spectrum.Settings, guide: Guide) -> own_spectrum.Settings:
    network = build(guide.setup.model())
    if network.events or network.depends_on_time:
        raise Absent("LNA spectrum", ", since it has events or time in its rates")
    require_noise(network, "spectrum")
    network.species_index(own_spectrum.chosen_species(settings, guide.setup))
    if not (points := [point for point in stable_points(network) if point.state.any()]):
        raise Absent("stable fixed point with a species present")
    if np.isnan(points[-1].diffusion).any():
        raise Absent("LNA spectrum", ", since a rate is negative at its fixed point")
    return settings
