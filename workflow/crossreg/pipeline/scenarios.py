"""Scenarios: the config with a part replaced, by name or by a sweep."""

import itertools
import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

from crossreg.errors import InputError, suggest
from crossreg.experiments.setup import build
from crossreg.io.greek import known_as
from crossreg.model.expression import names_in
from crossreg.pipeline.config import Config, ParameterSet, load_config, merge
from crossreg.pipeline.fingerprint import fingerprint
from crossreg.pipeline.planning import configured, is_for_own_model

MOST_SCENARIOS = 100
_WHOLE_RUN = ("scenario", "scenarios", "sweep", "limits", "figures")


class Scenario(NamedTuple):
    label: str
    config: Config


def scenarios_of(config: Config) -> dict[str, Scenario]:
    """By the name of their folder: the named ones, then each combination of the swept values."""
    swept = math.prod(map(len, config.sweep.values())) if config.sweep else 0
    if (count := len(config.scenarios) + swept) > MOST_SCENARIOS:
        raise InputError(f"config: sweep and scenarios make {count}; the most is {MOST_SCENARIOS}")
    if config.sweep and compares_own_model(config) and not config.own_model.file:
        raise InputError("config: sweep: its keys are for your own model, so give own_model.file")
    found = {
        name: Scenario(name, _overridden(config, part or {}, f"scenarios.{name}"))
        for name, part in config.scenarios.items()
    }
    for values in itertools.product(*config.sweep.values()) if config.sweep else ():
        chosen = dict(zip(config.sweep, values, strict=True))
        label = ", ".join(f"{key} = {value!r}".removesuffix(".0") for key, value in chosen.items())
        part = merge(_as_config(config, key, value) for key, value in chosen.items())
        # No named scenario can have a "=".
        found[label.replace(" ", "")] = Scenario(
            label, _overridden(config, part, f"sweep at {label}")
        )
    return found


def compares_own_model(config: Config) -> bool:
    """Whether the sweep, or else the named scenarios, change only sections for `own_model`."""
    keys = config.sweep or [key for part in config.scenarios.values() for key in part or {}]
    return {key.startswith("own_") for key in keys if key != "seed"} == {True}


def require_effect(config: Config, compared: Collection[str]) -> None:
    """Refuse a key of the sweep whose values all give the same results in these experiments."""

    def at(values: Mapping[str, float]) -> Config:
        return _overridden(
            config, merge(_as_config(config, *item) for item in values.items()), "sweep"
        )

    for key, values in config.sweep.items():
        rest = {other: listed[0] for other, listed in config.sweep.items() if other != key}
        variants = [at(rest | {key: value}) for value in values]
        if len(values) == 1 and swept_value(config, key) != values[0]:
            variants.append(at(rest))
        decisive = {fingerprint([_decisive(name, v) for name in compared]) for v in variants}
        if len(variants) > 1 and len(decisive) == 1:
            raise InputError(
                f"config: sweep: {key} changes none of the results that are compared, which are "
                f"those of the experiments {', '.join(compared)}. A sweep is either for the T "
                "cells or for own_model. To vary this key, give each value a run with a "
                "`scenario` name"
            )


def _decisive(name: str, config: Config) -> Any:
    """What can change an experiment's numbers."""
    planned = configured(name, config)
    settings = {
        key: value
        for key, value in planned.to_json()["settings"].items()
        if not key.endswith("_per_job")
    }
    network = build(planned.setup.model())
    parameters = {key: network.parameters.get(key) for key in names_in(network.formulas)}
    # The T-cell experiments choose their own starts.
    own = is_for_own_model(name) and [dict(network.initial), config.own_model.scale]
    seed = "runs" in settings and config.seed
    return planned.settings.enabled and [settings, parameters, own, seed]


def chosen_scenario(config: Config) -> Config:
    """The config of the run: with the part that `scenarios` has under the name `scenario`."""
    if config.scenario not in config.scenarios:
        return config
    return scenarios_of(config)[config.scenario].config


def swept_value(config: Config, key: str) -> Any:
    """What a scenario has for a key of the sweep; for a parameter, what its phase map has."""
    values, key = config.model_dump(), _spelled(key)
    if key in ParameterSet.model_fields:
        return values["parameter_sets"][values["phase_map"]["parameter_set"]][key]
    with suppress(KeyError, TypeError):
        return reduce(lambda section, step: section[step], key.split("."), values)
    return config.model_parameters.get(key, math.nan)


def _spelled(key: str) -> str:
    names = {"psi_r", "psi_e", *ParameterSet.model_fields}
    return ".".join(known_as(step, names) for step in key.split("."))


def _as_config(config: Config, key: str, value: float) -> dict[str, Any]:
    key = _spelled(key)
    if key in ParameterSet.model_fields:
        return {"parameter_sets": {name: {key: value} for name in config.parameter_sets}}
    if "." in key or key == "seed":
        part: Any = value
        for step in reversed(key.split(".")):
            part = {step: part}
        return dict(part)
    if key in ("psi_r", "psi_e"):
        raise InputError(f"config: sweep: each experiment has its own {key}; write spectrum.{key}")
    if not config.model:
        hint = suggest(key, ParameterSet.model_fields)
        hint = (
            f"for your own model, write own_model.parameters.{key}"
            if config.own_model.file
            else hint
        )
        raise InputError(f"config: sweep: unknown parameter '{key}'; {hint}")
    return {"model_parameters": {key: value}}


def _overridden(config: Config, part: Mapping[str, Any], place: str) -> Config:
    for key in part.keys() & _WHOLE_RUN:
        raise InputError(f"config: {place}: '{key}' belongs to the whole run, not to a scenario")
    try:
        changed = load_config(config.model_dump(mode="json"), part)
    except InputError as error:
        raise InputError(str(error).replace("config:", f"config: {place}:", 1)) from None
    return changed.model_copy(update={"scenarios": {}, "sweep": {}})
