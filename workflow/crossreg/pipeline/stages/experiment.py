"""An experiment: the rule for its tasks, and the rule that gathers their chunks."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import expand

from crossreg.adapting.guide import Absent
from crossreg.errors import inside
from crossreg.experiments.task import Task
from crossreg.io.atomic import atomic_path
from crossreg.pipeline import freshness, planning, priorities, warm_up
from crossreg.pipeline.fingerprint import CHANGED
from crossreg.pipeline.messages import stop, stopping_on_error
from crossreg.pipeline.planning import JOB_MEMORY_MB, seconds_of
from crossreg.pipeline.stages import on_nodes
from crossreg.pipeline.stages.stage import Run, TableStage, command_for, minutes
from crossreg.pipeline.tasks import EXPERIMENTS, Planned, task_code, task_fingerprint

_SHORT_SECONDS = 60
# On a SLURM node, two processes of Snakemake run beside a job.
_SNAKEMAKE_MB = 2 * 175


@dataclass(eq=False)
class Gathering(TableStage):
    """An experiment's tables, for the run's own config or for one scenario."""

    scenario: str | None = None
    on_request: bool = False

    @property
    def outputs(self) -> dict[str, str]:
        if self.scenario is None:
            return super().outputs
        return dict(zip(self._scenario_rule.output.keys(), self.files, strict=True))

    @property
    def files(self) -> list[str]:
        """Of a scenario, in the form that another rule can take as its input."""
        return list(expand(self._scenario_rule.output, scenario=self.scenario))

    @property
    def _scenario_rule(self) -> Any:
        return self.run.rules[f"gather_scenario_{self.name}"]

    @property
    def title(self) -> str:
        return f"{self.name} in {self.scenario}" if self.scenario else self.name

    @property
    def lacks(self) -> str:
        is_planned = self.name in self.run.configured[self.scenario]
        return "" if is_planned else "the config has no own_model.file"

    @property
    def is_wanted(self) -> bool:
        return super().is_wanted and not self.on_request

    @property
    def configured(self) -> Planned:
        return self.run.configured[self.scenario][self.name]

    @property
    def fingerprint(self) -> str:
        return self.configured.fingerprint

    @cached_property
    def _adapted(self) -> Planned | str:
        """The experiment as it will run, or else why it will not."""
        if self.lacks or not self.configured.settings.enabled:
            return self.lacks or f"{self.name}.enabled is false"
        if not self.configured.adapt_from:
            return self.configured
        # The search takes seconds.
        memo = Path(freshness.STATE, "adapted", f"{self.fingerprint}.json")
        try:
            stored = json.loads(memo.read_bytes())
        except (OSError, ValueError):
            try:
                with self._blame():
                    stored = planning.adapted(self.configured).to_json()
            except Absent as reason:
                stored = str(reason)
            if self.configured.deciding_code.was_edited:
                stop(CHANGED)
            with suppress(OSError), atomic_path(memo) as scratch:
                scratch.write_text(json.dumps(stored))
        return stored if isinstance(stored, str) else Planned.from_json(stored)

    @contextmanager
    def _blame(self) -> Iterator[None]:
        with (
            stopping_on_error(),
            inside(f"scenario {self.scenario}") if self.scenario else nullcontext(),
        ):
            yield

    @property
    def skipped(self) -> str:
        return self._adapted if isinstance(self._adapted, str) else ""

    @property
    def planned(self) -> Planned:
        self.refuse_if_skipped()
        assert isinstance(self._adapted, Planned)
        return self._adapted

    @property
    def result_mb(self) -> float:
        return self.planned.result_mb

    def checked_tasks(self) -> dict[str, Task]:
        planned = self.planned
        context = planned.context
        for note in [*context.get("adaptations", ()), *context.get("file_notices", ())]:
            self.run.say(f"{self.title}: {note}.")
        for notice in planned.context.get("notices", ()):
            self.run.say(f"Warning: {(planned.setup.source or {})['file']}: {notice}.")
        if self.stale_outputs:
            with self._blame():
                planning.check(planned, self.run.config.limits)
        on_nodes.store(planned)
        return planned.tasks


class Experiment:
    """Snakemake calls these functions while it builds the graph, for the files that are wanted."""

    command, task_command = command_for("gather"), command_for("compute")

    def __init__(self, run: Run, name: str, on_request: bool) -> None:
        self.run, self.name, self.rule_name = run, name, f"gather_{name}"
        self.chunk = f"results/chunks/{name}/{{task}}.parquet"
        self.gatherings = {
            scenario: Gathering(run, name, (), scenario, on_request) for scenario in run.configured
        }
        self.priority = priorities.of_gathering(EXPERIMENTS[name])
        self.known_tasks: dict[str, Task] = {}

    def _gathering(self, wildcards: Any) -> Gathering:
        scenario = wildcards.get("scenario")
        if scenario not in self.gatherings:
            stop(f"config: neither `scenarios` nor `sweep` gives '{scenario}'")
        return self.gatherings[scenario]

    def in_scenarios(self) -> list[Gathering]:
        """Those in which it can be made."""
        stages = self.run.made(self.gatherings[name] for name in self.run.scenarios)
        with stopping_on_error(), inside(f"config: {self.name}, in all scenarios"):
            stale = [stage.planned for stage in stages if stage.stale_outputs]
            planning.check_total_work(stale, self.run.config.limits)
        return stages

    def tasks(self, wildcards: Any) -> list[str]:
        warm_up.start_in_background()
        self.known_tasks |= (tasks := self._gathering(wildcards).checked_tasks())
        return list(tasks)

    def marker(self, wildcards: Any) -> Any:
        return self._gathering(wildcards).marker(wildcards)

    def job(self, wildcards: Any, input: Any) -> str:
        stage = self._gathering(wildcards)
        described = {
            "planned": stage.planned.to_json(),
            "chunks": str(Path(input.chunks[0]).parent),
            "tables": list(stage.outputs),
            "fingerprint": stage.fingerprint,
            "code": stage.planned.code.to_json(),
        }
        return json.dumps(described)

    def memory(self, wildcards: Any, attempt: int) -> int:
        tasks = self._gathering(wildcards).planned.tasks.values()
        return attempt * math.ceil(JOB_MEMORY_MB + 2 * max(task.cost().result_mb for task in tasks))

    def runtime(self, wildcards: Any, attempt: int) -> int:
        planned = self._gathering(wildcards).planned
        return minutes(0.02 * len(planned.tasks) + 0.05 * planned.result_mb, attempt)

    def _task(self, wildcards: Any) -> Task:
        if wildcards.task not in self.known_tasks:
            with stopping_on_error():
                self.known_tasks |= on_nodes.tasks_beside(self.name, wildcards.task)
        # A chunk can be asked for without its tables.
        for stage in self.gatherings.values():
            if wildcards.task not in self.known_tasks and not stage.skipped:
                self.known_tasks |= stage.checked_tasks()
        if wildcards.task not in self.known_tasks:
            stop(f"no settings of {self.name} known in this folder give '{wildcards.task}'")
        return self.known_tasks[wildcards.task]

    def task_job(self, wildcards: Any) -> str:
        task = self._task(wildcards)
        described = {
            "module": task.function.__module__,
            "function": task.function.__name__,
            "arguments": task.arguments,
            "fingerprint": task_fingerprint(task),
            "code": task_code(task).to_json(),
        }
        return json.dumps(described, sort_keys=True)

    def task_priority(self, wildcards: Any) -> float:
        cost = self._task(wildcards).cost()
        return priorities.of_task(EXPERIMENTS[self.name], cost, wildcards.task in self._longest)

    @cached_property
    def _longest(self) -> set[str]:
        """Of the tasks of each function."""
        rising = sorted(self.known_tasks.items(), key=lambda item: seconds_of(item[1].cost()))
        return set({task.function: name for name, task in rising}.values())

    def task_group(self, wildcards: Any) -> str | None:
        """On a cluster, short tasks share a submission."""
        return "short" if seconds_of(self._task(wildcards).cost()) < _SHORT_SECONDS else None

    def task_memory(self, wildcards: Any, attempt: int) -> int:
        return attempt * math.ceil(
            _SNAKEMAKE_MB + JOB_MEMORY_MB + self._task(wildcards).cost().memory_mb
        )

    def task_runtime(self, wildcards: Any, attempt: int) -> int:
        return minutes(seconds_of(self._task(wildcards).cost()), attempt)
