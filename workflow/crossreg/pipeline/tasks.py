"""An experiment with its settings: its tasks, their files and their fingerprints."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from crossreg.errors import InputError, inside
from crossreg.experiments.following import Guide
from crossreg.experiments.setup import Setup, build, source_of
from crossreg.experiments.task import Cost, Task
from crossreg.io.greek import known_as
from crossreg.locations import modules_in
from crossreg.model.scale import notices_of
from crossreg.pipeline.fingerprint import Code, fingerprint
from crossreg.tcells.cross_regulation import MAP_PARAMETERS, cross_regulation
from crossreg.tcells.published import SETS, UNITS, departures, has_published_rates

if TYPE_CHECKING:
    from crossreg.pipeline.config import Config, Limits

EXPERIMENTS = modules_in("experiments")
# Measured with AVX-512 on one core, and rounded up; see docs/performance.md.
SECONDS_PER_EVENT = 3e-9
JOB_MEMORY_MB, DRAWING_MEMORY_MB = 300, 400


def seconds_of(cost: Cost) -> float:
    return cost.events * SECONDS_PER_EVENT + cost.other_seconds


@dataclass(frozen=True)
class Planned:
    settings: Any
    setup: Setup
    # For the tables' settings: the units, and how the model departs from the paper's.
    context: dict[str, Any]
    # The paper's set that the settings were written for, if they are to follow the model.
    follows: str | None = None

    @classmethod
    def from_config(cls, key: str, config: Config) -> Planned:
        settings = getattr(config, key)
        if is_for_own_model(key):
            # Its `adapt` always runs, and looks at no set of the paper's.
            setup = _own_setup(key, config)
            return cls(
                settings, setup, {"notices": notices_of(build(setup.model()))}, follows="map"
            )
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
        is_other = (
            config.model or context["edited_rates"] or departures(setup.parameters, published)
        )
        return cls(
            settings, setup, context, published if is_other and config.follow_model else None
        )

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Planned:
        setup = Setup(**stored["setup"])
        settings = import_module(EXPERIMENTS[setup.name]).Settings.model_validate(
            stored["settings"]
        )
        return cls(settings, setup, stored["context"], stored["follows"])

    def to_json(self) -> dict[str, Any]:
        settings = self.settings.model_dump(mode="json", exclude={"enabled"})
        return {
            "settings": settings,
            "setup": vars(self.setup),
            "context": self.context,
            "follows": self.follows,
        }

    @property
    def key(self) -> str:
        return self.setup.name

    @property
    def module(self) -> ModuleType:
        return import_module(EXPERIMENTS[self.key])

    @cached_property
    def fingerprint(self) -> str:
        """Of the gathered tables. Settings determine their adapted form, so it need not wait."""
        return fingerprint(self.to_json(), self.code.fingerprint)

    @property
    def code(self) -> Code:
        return Code.of_job("gather", EXPERIMENTS[self.key], *Code.of_job("compute").roots)

    def adapted(self) -> Planned:
        """With the settings that suit the model. Raises Absent if there are none."""
        guide = Guide(self.setup, self.follows or "")
        if not (self.follows and hasattr(self.module, "adapt")):
            return self
        with inside(f"config: {self.key}"):
            settings = self.module.adapt(self.settings, guide)
        given, used = self.to_json()["settings"], settings.model_dump(mode="json")
        configured = {key: value for key, value in given.items() if value != used[key]}
        return Planned(
            settings,
            self.setup,
            self.context | {"adaptations": guide.notes, "configured": configured},
        )

    @cached_property
    def tasks(self) -> dict[str, Task]:
        """By file name, which ends in the fingerprint of all that the result depends on."""
        planned = self.module.plan(self.settings, self.setup)
        return {f"{task.label}-{task_fingerprint(task)}".replace("+", ""): task for task in planned}

    @cached_property
    def whole_costs(self) -> list[Cost]:
        """The costs with each point in one task, so that a huge plan need not be written out."""
        uncut = {key: 2**53 for key, _ in self.settings if key.endswith("_per_job")}
        tasks = self.module.plan(self.settings.model_copy(update=uncut), self.setup)
        return [task.cost() for task in tasks]

    @property
    def result_mb(self) -> float:
        return sum(cost.result_mb for cost in self.whole_costs)

    def check(self, limits: Limits) -> None:
        """Refuse an experiment that makes no sense or is too large."""
        with inside(f"config: {self.key}"):
            if hasattr(self.module, "check"):
                self.module.check(self.settings, self.setup)
            check_total_work([self], limits)
            largest = max(JOB_MEMORY_MB + task.cost().memory_mb for task in self.tasks.values())
            memory = max(largest, DRAWING_MEMORY_MB + self.result_mb)
            require(memory, limits, "memory_mb", "MB in one job")

    @property
    def jobs(self) -> int:
        given, pieces = dict(self.settings), 1
        if "runs_per_job" in given:
            pieces *= math.ceil(given["runs"] / given["runs_per_job"])
        if "rows_per_job" in given:
            pieces *= math.ceil(given["cells"][1] / given["rows_per_job"])
        if "cells_per_job" in given:
            return len(self.whole_costs) + math.prod(given["cells"]) // given["cells_per_job"]
        return pieces * len(self.whole_costs)


def check_total_work(variants: list[Planned], limits: Limits) -> None:
    seconds = sum(seconds_of(cost) for planned in variants for cost in planned.whole_costs)
    hours = f"{seconds / 3600:.2g} core-hours"
    require(seconds / SECONDS_PER_EVENT, limits, "events", f"events ({hours})")
    require(sum(planned.jobs for planned in variants), limits, "jobs", "jobs")


def is_for_own_model(key: str) -> bool:
    return EXPERIMENTS[key].startswith("crossreg.experiments.own.")


def plan_experiments(config: Config) -> dict[str, Planned]:
    return {
        key: Planned.from_config(key, config)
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


def task_fingerprint(task: Task) -> str:
    return fingerprint(task.function.__name__, task.arguments, task_code(task).fingerprint)


def task_code(task: Task) -> Code:
    return Code.of_job("compute", f"{task.function.__module__}.{task.function.__name__}")


def require(needed: float, limits: Limits, key: str, unit: str) -> None:
    if not needed <= getattr(limits, key):
        raise InputError(
            f"needs up to {needed:.3g} {unit}, and limits.{key} is {getattr(limits, key):g}; "
            "ask for less, or raise the limit"
        )
