"""From the config to the experiments as they will run, and whether they are within its limits."""

import math
from functools import cache
from importlib import import_module

from crossreg.adapting.guide import Guide
from crossreg.errors import InputError, inside
from crossreg.experiments.setup import Setup, build, source_of
from crossreg.experiments.task import Cost
from crossreg.io.greek import known_as
from crossreg.model.scale import notices_of
from crossreg.pipeline.config import Config, Limits
from crossreg.pipeline.tasks import EXPERIMENTS, Planned
from crossreg.tcells.cross_regulation import MAP_PARAMETERS, cross_regulation
from crossreg.tcells.published import SETS, UNITS, departures, has_published_rates

# Measured with AVX-512 on one core, and rounded up; see docs/performance.md.
SECONDS_PER_EVENT = 3e-9
JOB_MEMORY_MB, DRAWING_MEMORY_MB = 300, 400


def seconds_of(cost: Cost) -> float:
    return cost.events * SECONDS_PER_EVENT + cost.other_seconds


def configured(key: str, config: Config) -> Planned:
    settings = getattr(config, key)
    if is_for_own_model(key):
        # Its settings are always adapted, with no look at a set of the paper's.
        setup = _own_setup(key, config)
        return Planned(settings, setup, {"notices": notices_of(build(setup.model()))}, "map")
    name = settings.parameter_set or dict(config)["phase_map"].parameter_set
    settings = settings.model_copy(update={"parameter_set": name})
    chosen = config.parameter_sets[name]
    published = name if name in SETS else settings.published_set
    setup = _paper_setup(key, config, chosen.model_dump(exclude={*UNITS}))
    context = {
        **chosen.model_dump(include={*UNITS}),
        "changed_parameters": departures(chosen.model_dump() | setup.parameters, published),
        "edited_rates": not config.model and _rates_are_edited(),
    }
    if config.model:
        context["notices"] = notices_of(build(setup.model()))
    is_other = config.model or context["edited_rates"] or departures(setup.parameters, published)
    follows = config.follow_model or getattr(settings, "always_follows_model", False)
    if inputs := getattr(import_module(EXPERIMENTS[key]), "inputs", None):
        with inside(f"config: {key}"):
            context |= inputs(settings)
    return Planned(settings, setup, context, published if is_other and follows else None)


def adapted(planned: Planned) -> Planned:
    """With the settings that fit the model. Raises Absent if there are none."""
    module, function = planned.adapter
    if not planned.adapt_from or not (adapt := getattr(import_module(module), function, None)):
        return planned
    guide = Guide(planned.setup, planned.adapt_from)
    with inside(f"config: {planned.key}"):
        settings = adapt(planned.settings, guide)
    given, used = planned.to_json()["settings"], settings.model_dump(mode="json")
    replaced = {key: value for key, value in given.items() if value != used[key]}
    context = planned.context | {"adaptations": guide.notes, "configured": replaced}
    return Planned(settings, planned.setup, context)


def check(planned: Planned, limits: Limits) -> None:
    """Refuse an experiment that makes no sense or is too large."""
    with inside(f"config: {planned.key}"):
        if hasattr(planned.module, "check"):
            planned.module.check(planned.settings, planned.setup)
        check_total_work([planned], limits)
        largest = max(JOB_MEMORY_MB + task.cost().memory_mb for task in planned.tasks.values())
        memory = max(largest, DRAWING_MEMORY_MB + planned.result_mb)
        require(memory, limits, "memory_mb", "MB in one job")


def _jobs(planned: Planned) -> int:
    given, pieces = dict(planned.settings), 1
    if "runs_per_job" in given:
        pieces *= math.ceil(given["runs"] / given["runs_per_job"])
    if "rows_per_job" in given:
        pieces *= math.ceil(given["cells"][1] / given["rows_per_job"])
    if "clones_per_job" in given:
        pieces *= math.ceil(given["clones"] / given["clones_per_job"])
    if "bystanders_per_job" in given:
        pieces = max(pieces, math.ceil(given["bystanders"] / given["bystanders_per_job"]))
    if "cells_per_job" in given:
        return len(planned.whole_costs) + math.prod(given["cells"]) // given["cells_per_job"]
    return pieces * len(planned.whole_costs)


def check_total_work(variants: list[Planned], limits: Limits) -> None:
    seconds = sum(seconds_of(cost) for planned in variants for cost in planned.whole_costs)
    hours = f"{seconds / 3600:.2g} core-hours"
    require(seconds / SECONDS_PER_EVENT, limits, "events", f"events ({hours})")
    require(sum(map(_jobs, variants)), limits, "jobs", "jobs")


def is_for_own_model(key: str) -> bool:
    return EXPERIMENTS[key].startswith("crossreg.experiments.own.")


def plan_experiments(config: Config) -> dict[str, Planned]:
    return {
        key: configured(key, config)
        for key in EXPERIMENTS
        if config.own_model.file or not is_for_own_model(key)
    }


@cache
def _rates_are_edited() -> bool:
    return not has_published_rates(cross_regulation())


def _own_setup(key: str, config: Config) -> Setup:
    own = config.own_model
    with inside("config: own_model"):
        source = source_of(str(own.file), own.initial, own.scale)
        setup = Setup(key, config.seed, own.parameters, source, config.method)
        build(setup.model())
    return setup


def _paper_setup(key: str, config: Config, parameters: dict[str, float]) -> Setup:
    with inside("config: model_parameters"):
        for name in config.model_parameters:
            if known_as(name, MAP_PARAMETERS) in MAP_PARAMETERS or not config.model:
                raise InputError(f"'{name}' is not a further parameter of a `model`")
    if not config.model:
        return Setup(key, config.seed, parameters, None, config.method)
    with inside("config: model"):
        source = source_of(config.model, {})
        network = build({**source, "parameters": {}})
        missing = [name for name in ("E", "R") if name not in network.species]
        missing += [name for name in MAP_PARAMETERS if name not in network.parameters]
        if missing:
            raise InputError(
                f"{config.model} lacks {', '.join(missing)}; for such a model use own_model"
            )
        if network.events or network.depends_on_time:
            raise InputError(f"{config.model} has events or depends on time, so it has no phases")
        network.starting_at(network.initial_state).require_stochastic()
        setup = Setup(key, config.seed, parameters | config.model_parameters, source, config.method)
        build(setup.model())
    return setup


def require(needed: float, limits: Limits, key: str, unit: str) -> None:
    if not needed <= getattr(limits, key):
        raise InputError(
            f"needs up to {needed:.3g} {unit}, and limits.{key} is {getattr(limits, key):g}; "
            "ask for less, or raise the limit"
        )
