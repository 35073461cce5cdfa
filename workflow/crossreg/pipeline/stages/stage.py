"""What all stages share: telling Snakemake that an output is stale."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from snakemake.io import ancient, local

from crossreg.pipeline import freshness
from crossreg.pipeline.config import Config
from crossreg.pipeline.messages import stop
from crossreg.pipeline.scenarios import Scenario
from crossreg.pipeline.tasks import Planned, owner_of

S = TypeVar("S", bound="Stage")


# Without AVX-512, on a busy node, a job can take several times its estimate.
_RUNTIME_MARGIN = 4


def command_for(kind: str) -> str:
    """The interpreter and the package come from the environment.

    As part of the command, their paths would repeat all work when the project folder moves.
    """
    python = 'PYTHONPATH="$CROSSREG_PYTHONPATH" "$CROSSREG_PYTHON" -P'
    return f"{python} -m crossreg.pipeline.job {kind} {{params.job:q}} {{log:q}} {{output:q}}"


def minutes(seconds: float, attempt: int) -> int:
    return attempt * (2 + math.ceil(_RUNTIME_MARGIN * seconds / 60))


@dataclass(eq=False)
class Run:
    """What the stages of one call of Snakemake share."""

    config: Config
    scenarios: dict[str, Scenario]
    # By scenario; None stands for the run's own config.
    configured: dict[str | None, dict[str, Planned]]
    rules: dict[str, Any]  # by name
    say: Callable[[str], None]
    stages: list[Stage] = field(default_factory=list)  # but for those of scenarios

    @property
    def folder(self) -> str:
        return f"results/{self.config.scenario}" if self.config.scenario else "results"

    def of(self, kind: type[S]) -> list[S]:
        return [stage for stage in self.stages if isinstance(stage, kind)]

    def maker(self, table: str) -> TableStage:
        """The stage behind a table's path."""
        stages = {stage.name: stage for stage in self.stages if isinstance(stage, TableStage)}
        if not (name := owner_of(Path(table), stages)):
            stop(f"{table} is no table of an experiment")
        return stages[name]

    def made(self, stages: Iterable[S]) -> list[S]:
        """Those that can be made. The user is told of the others."""
        wanted = [stage for stage in stages if stage.is_wanted]
        for stage in wanted:
            if stage.skipped:
                self.say(f"Skipped {stage.title}: {stage.skipped}.")
        return [stage for stage in wanted if not stage.skipped]


@dataclass(eq=False)
class Stage(ABC):
    """The rule `<verb>_<name>`. Its outputs have fixed names, so it is told when they are stale."""

    run: Run
    name: str
    modules: tuple[str, ...]  # that its job runs
    verb: ClassVar[str]
    kind: ClassVar[str]  # of job

    @property
    def command(self) -> str:
        return command_for(self.kind)

    @property
    def rule_name(self) -> str:
        return f"{self.verb}_{self.name}"

    @property
    def rule_names(self) -> list[str]:
        """Its own, and those that it makes use of."""
        return [self.rule_name]

    @property
    def rule(self) -> Any:
        return self.run.rules[self.rule_name]

    @property
    def title(self) -> str:
        return self.name

    @property
    def outputs(self) -> dict[str, str]:
        return dict(self.rule.output.items())

    @property
    @abstractmethod
    def fingerprint(self) -> str: ...

    @property
    def lacks(self) -> str:
        """What the config would need for this stage to be part of the run at all."""
        return ""

    @property
    def is_wanted(self) -> bool:
        """Whether the default target and the report include it."""
        return not self.lacks

    @property
    def skipped(self) -> str:
        """Why its outputs cannot be made, if they cannot."""
        return self.lacks

    @cached_property
    def stale_outputs(self) -> list[Path]:
        paths = map(Path, self.outputs.values())
        return [path for path in paths if self.lacks or not freshness.holds(path, self.fingerprint)]

    def refuse_if_skipped(self) -> None:
        if self.skipped:
            stop(f"{self.title} cannot be made: {self.skipped}")

    def marker(self, wildcards: Any) -> Any:
        """An input that forces the rule to run if an output is stale."""
        self.refuse_if_skipped()
        if self.stale_outputs or not freshness.MARKER.exists():
            freshness.renew_marker(self.stale_outputs)
        # `local` keeps a module's prefix off the path.
        return local(str(freshness.MARKER) if self.stale_outputs else ancient(freshness.MARKER))


class TableStage(Stage):
    """A stage that makes tables."""

    verb = kind = "gather"

    @property
    @abstractmethod
    def result_mb(self) -> float:
        """What they take in memory."""
