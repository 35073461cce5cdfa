"""An experiment with its settings: its tasks, their files and their fingerprints."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from crossreg.experiments.setup import Setup
from crossreg.experiments.task import Cost, Task
from crossreg.locations import modules_in
from crossreg.pipeline.fingerprint import Code, fingerprint

EXPERIMENTS = modules_in("experiments")


@dataclass(frozen=True)
class Planned:
    settings: Any
    setup: Setup
    # For the tables' settings: the units, and how the model departs from the paper's.
    context: dict[str, Any]
    # The paper's set that the settings were written for, if they are to be adapted.
    adapt_from: str | None = None

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Planned:
        setup = Setup(**stored["setup"])
        settings = import_module(EXPERIMENTS[setup.name]).Settings.model_validate(
            stored["settings"]
        )
        return cls(settings, setup, stored["context"], stored["adapt_from"])

    def to_json(self) -> dict[str, Any]:
        settings = self.settings.model_dump(mode="json", exclude={"enabled"})
        return {
            "settings": settings,
            "setup": vars(self.setup),
            "context": self.context,
            "adapt_from": self.adapt_from,
        }

    @property
    def key(self) -> str:
        return self.setup.name

    @property
    def module(self) -> ModuleType:
        return import_module(EXPERIMENTS[self.key])

    @property
    def adapter(self) -> tuple[str, str]:
        """The module and the name of the function that adapts its settings, if there is one."""
        return f"crossreg.adapting.{EXPERIMENTS[self.key].split('.')[2]}", f"adapt_{self.key}"

    @cached_property
    def fingerprint(self) -> str:
        """Of the gathered tables. Settings determine their adapted form, so it need not wait."""
        return fingerprint(self.to_json(), self.setup.model(), self.deciding_code.fingerprint)

    @property
    def deciding_code(self) -> Code:
        """What the jobs run, and what adapts the settings if the model is not the paper's."""
        adapting = (f"{__package__}.planning.adapted", ".".join(self.adapter))
        return Code(self.code.roots + adapting * bool(self.adapt_from))

    @property
    def code(self) -> Code:
        """Of the job that gathers it, which includes that of its tasks."""
        used = (f"{EXPERIMENTS[self.key]}.{name}" for name in ("Settings", "plan", "gather"))
        return Code.of_job("gather", *used, *Code.of_job("compute").roots)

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


def task_fingerprint(task: Task) -> str:
    return fingerprint(task.function.__name__, task.arguments, task_code(task).fingerprint)


def task_code(task: Task) -> Code:
    return Code.of_job("compute", f"{task.function.__module__}.{task.function.__name__}")


def owner_of(table: Path, experiments: Iterable[str]) -> str:
    """`cycle_map` is an experiment, and `cycle_orbit` a table of `cycle`."""
    owners = [key for key in experiments if f"{table.stem}_".startswith(f"{key}_")]
    return max(owners, key=len, default="")
