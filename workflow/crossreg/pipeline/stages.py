"""The functions that rules are written with. What a stage reads and writes, its rule says."""

from __future__ import annotations

import json
import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from snakemake.io import ancient, local

from crossreg.errors import CrossregError
from crossreg.locations import CAPTIONS, PACKAGE, modules_in
from crossreg.pipeline import freshness, warm_up
from crossreg.pipeline.fingerprint import STORAGE, code_fingerprint, fingerprint, style_fingerprint
from crossreg.pipeline.tasks import (
    DRAWING_MEMORY_MB,
    JOB_MEMORY_MB,
    Planned,
    is_for_own_model,
    seconds_of,
    task_fingerprint,
)

if TYPE_CHECKING:
    from crossreg.pipeline.plan import Plan

# Without AVX-512, on a busy node, a job can take several times its estimate.
_RUNTIME_MARGIN = 4
_SHORT_SECONDS = 60


@contextmanager
def exit_on_error() -> Iterator[None]:
    """Snakemake would wrap the message in a traceback."""
    try:
        yield
    except CrossregError as error:
        sys.exit(f"Error: {error}")


@dataclass(eq=False)
class Stage(ABC):
    """The rule `<verb>_<name>`. Its outputs have fixed names, so it is told when they are stale."""

    plan: Plan
    name: str
    verb: ClassVar[str]

    @property
    def rule(self) -> Any:
        return getattr(self.plan.rules, f"{self.verb}_{self.name}")

    @property
    @abstractmethod
    def fingerprint(self) -> str: ...

    @cached_property
    def stale_outputs(self) -> list[Path]:
        paths = map(Path, self.rule.output)
        return [path for path in paths if not freshness.holds(path, self.fingerprint)]

    def stamp(self, wildcards: Any) -> Any:
        if self.stale_outputs or not freshness.STAMP.exists():
            freshness.renew_stamp(self.stale_outputs)
        # `local` keeps a module's prefix off the path.
        return local(str(freshness.STAMP) if self.stale_outputs else ancient(freshness.STAMP))


class ExperimentStage(Stage):
    verb = "gather"

    @property
    def planned(self) -> Planned:
        if self.name not in self.plan.planned:
            sys.exit(f"Error: config: {self.name} needs own_model.file, and enabled: true")
        return self.plan.planned[self.name]

    @property
    def fingerprint(self) -> str:
        return self.planned.fingerprint

    def tasks(self, wildcards: Any) -> list[str]:
        # Snakemake asks for these while it builds the graph, and only if the tables are wanted.
        if self.stale_outputs:
            warm_up.start_in_background()
            with exit_on_error():
                self.planned.check(self.plan.config.limits)
        return list(self.planned.tasks)

    def job(self, wildcards: Any, input: Any) -> str:
        chunks, tables = str(Path(input.chunks[0]).parent), list(self.rule.output.keys())
        described = {"planned": self.planned.to_json(), "chunks": chunks, "tables": tables}
        return json.dumps({**described, "fingerprint": self.fingerprint})

    def memory(self, wildcards: Any, attempt: int) -> int:
        largest = max(task.cost().result_mb for task in self.planned.tasks.values())
        return attempt * math.ceil(JOB_MEMORY_MB + 2 * largest)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return _minutes(0.02 * len(self.planned.tasks) + 0.05 * self.planned.result_mb, attempt)

    def task_job(self, wildcards: Any) -> str:
        task = self.planned.tasks[wildcards.task]
        described = {
            "module": task.function.__module__,
            "function": task.function.__name__,
            "arguments": task.arguments,
            "fingerprint": task_fingerprint(task),
        }
        return json.dumps(described, sort_keys=True)

    def task_group(self, wildcards: Any) -> str | None:
        """On a cluster, short tasks share a submission."""
        seconds = seconds_of(self.planned.tasks[wildcards.task].cost())
        return "short" if seconds < _SHORT_SECONDS else None

    def task_memory(self, wildcards: Any, attempt: int) -> int:
        cost = self.planned.tasks[wildcards.task].cost()
        return attempt * math.ceil(JOB_MEMORY_MB + cost.memory_mb)

    def task_runtime(self, wildcards: Any, attempt: int) -> int:
        return _minutes(seconds_of(self.planned.tasks[wildcards.task].cost()), attempt)


class ReaderStage(Stage):
    """A stage that reads whole tables."""

    @cached_property
    def tables(self) -> dict[str, str]:
        """Paths, by the names that the rule gives them."""
        return {name: path for name, path in self.rule.input.items() if name != "stamp"}

    @cached_property
    def sources(self) -> list[ExperimentStage]:
        return list(dict.fromkeys(self.plan.makers[path] for path in self.tables.values()))

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """What `job.py` needs besides the tables and outputs."""

    @abstractmethod
    def code(self) -> Any: ...

    @cached_property
    def fingerprint(self) -> str:
        read = {name: self.plan.makers[path].fingerprint for name, path in self.tables.items()}
        return fingerprint(read, self.describe(), self.code())

    def job(self, wildcards: Any) -> str:
        tables = {k: [path, self.plan.makers[path].fingerprint] for k, path in self.tables.items()}
        return json.dumps({**self.describe(), "tables": tables, "fingerprint": self.fingerprint})

    def memory(self, wildcards: Any, attempt: int) -> int:
        return attempt * math.ceil(DRAWING_MEMORY_MB + self._tables_mb)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return _minutes(10 + 0.1 * self._tables_mb, attempt)

    @property
    def _tables_mb(self) -> float:
        return sum(stage.planned.result_mb for stage in self.sources)


class FigureStage(ReaderStage):
    verb = "draw"

    @cached_property
    def module(self) -> str:
        return modules_in("figures")[self.name]

    @property
    def is_made(self) -> bool:
        return all(stage.name in self.plan.planned for stage in self.sources)

    def describe(self) -> dict[str, Any]:
        return {"figure": self.module, "dpi": self.plan.config.figures.dpi}

    def code(self) -> Any:
        style = style_fingerprint(PACKAGE / "figures" / "crossreg.mplstyle")
        return code_fingerprint(self.module, "crossreg.figures.output", STORAGE), style


class ClaimsStage(ReaderStage):
    verb = "judge"

    @cached_property
    def tables(self) -> dict[str, str]:
        stages = [stage for stage in self.plan.experiments if not is_for_own_model(stage.name)]
        return {name: path for stage in stages for name, path in stage.rule.output.items()}

    def table_files(self, wildcards: Any) -> list[str]:
        return list(self.tables.values())

    def describe(self) -> dict[str, Any]:
        return {"seed": self.plan.config.seed}

    def code(self) -> Any:
        return code_fingerprint("crossreg.claims.verdicts", STORAGE)


class ReportStage(ReaderStage):
    verb = "write"

    @cached_property
    def tables(self) -> dict[str, str]:
        return {}

    @cached_property
    def figures(self) -> list[FigureStage]:
        return [figure for figure in self.plan.figures if figure.is_made]

    def figure_files(self, wildcards: Any) -> list[str]:
        return [figure.rule.output.png for figure in self.figures]

    def describe(self) -> dict[str, Any]:
        own = Path(self.rule.benchmark).parent
        shared = own.parents[1] / own.name if self.plan.config.scenario else own
        return {
            "config": self.plan.config.model_dump(mode="json", exclude={"limits"}),
            "claims": [self.rule.input.claims, self.plan.claims.fingerprint],
            "figures": {f.rule.output.png: [s.name for s in f.sources] for f in self.figures},
            "experiments": [planned.to_json() for planned in self.plan.planned.values()],
            "benchmarks": [str(shared), str(own)],
        }

    def code(self) -> Any:
        texts = [*(CAPTIONS / f"{f.name}.rst" for f in self.figures), PACKAGE / "report/page.html"]
        words = [path.read_text("utf-8").split() for path in texts]
        shown = [figure.fingerprint for figure in self.figures]
        return shown, words, code_fingerprint("crossreg.pipeline.report_contents")


def _minutes(seconds: float, attempt: int) -> int:
    return attempt * (2 + math.ceil(_RUNTIME_MARGIN * seconds / 60))
