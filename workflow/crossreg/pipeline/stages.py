"""The values and functions that the rules are written with."""

import json
import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from crossreg.errors import CrossregError
from crossreg.locations import CAPTIONS, PACKAGE
from crossreg.pipeline import freshness, warm_up
from crossreg.pipeline.catalogue import FIGURES, FigureEntry
from crossreg.pipeline.config import Config
from crossreg.pipeline.fingerprint import STORAGE, code_fingerprint, fingerprint, style_fingerprint
from crossreg.pipeline.tasks import (
    DRAWING_MEMORY_MB,
    JOB_MEMORY_MB,
    Planned,
    plan_experiments,
    seconds_of,
    task_fingerprint,
)

# Without AVX-512, on a busy node, a job can take several times its estimate.
_RUNTIME_MARGIN = 4
_SHORT_SECONDS = 60


def exit_on_error(action: Callable[[], Any]) -> Any:
    """Snakemake would wrap the message in a traceback."""
    try:
        return action()
    except CrossregError as error:
        sys.exit(f"Error: {error}")


class Plan:
    """All stages of the workflow for one config."""

    def __init__(self, config: Config, locate: Callable[[str], Path] = Path) -> None:
        """`locate` gives the place of a rule's file, which a module's `prefix` may move."""
        self.config, self.locate = config, locate
        self.folder = f"results/{config.scenario}" if config.scenario else "results"
        self.experiments = [ExperimentStage(self, planned) for planned in plan_experiments(config)]
        self.makers = {table: stage for stage in self.experiments for table in stage.outputs}
        wanted = [entry for entry in FIGURES if self.makers.keys() >= set(entry.tables)]
        self.figures = [FigureStage(self, entry) for entry in wanted]
        self.claims, self.report = ClaimsStage(self), ReportStage(self)

    def renew_stamps(self) -> None:
        """Before Snakemake lists the folders, and only in its main process."""
        for stage in (*self.experiments, *self.figures, self.claims, self.report):
            stage.renew_stamp()

    def figure_files(self, prefix: str = "") -> list[str]:
        chosen = [stage for stage in self.figures if stage.name.startswith(prefix)]
        return [path for stage in chosen for path in stage.outputs.values()]

    def own_figure_files(self, wildcards: Any) -> list[str]:
        if not self.config.own_model.file:
            sys.exit("Error: config: the target `own` needs own_model.file")
        return self.figure_files("extra_own")


@dataclass(eq=False)
class Stage(ABC):
    """A rule whose outputs have fixed names, and so must be told when they are stale."""

    plan: Plan
    is_stale: bool = field(default=False, init=False)

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def outputs(self) -> dict[str, str]: ...

    @property
    @abstractmethod
    def fingerprint(self) -> str: ...

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """What `job.py` needs besides the paths."""

    def job(self, wildcards: Any) -> str:
        return json.dumps({**self.describe(), "fingerprint": self.fingerprint})

    def log(self, verb: str) -> str:
        return f"{self.plan.folder}/logs/{verb}_{self.name}.log"

    def benchmark(self, verb: str) -> str:
        return f"{self.plan.folder}/benchmarks/{verb}_{self.name}.tsv"

    @property
    def stamp(self) -> Any:
        path = f"{freshness.STAMPS}/{self.plan.folder}/{self.name}.stamp"
        return path if self.is_stale else ancient(path)

    def renew_stamp(self) -> None:
        outputs = [self.plan.locate(path) for path in self.outputs.values()]
        stale = [path for path in outputs if not freshness.holds(path, self.fingerprint)]
        for path in stale:
            if path.is_file() and not freshness.holds(path, "crossreg"):
                warning = f"Warning: {path} is truncated or not ours, and will be made again"
                print(warning, file=sys.stderr)
        self.is_stale, stamp = bool(stale), self.plan.locate(self.stamp)
        if self.is_stale or not stamp.exists():
            freshness.renew(stamp, stale)


@dataclass(eq=False)
class ExperimentStage(Stage):
    planned: Planned

    @property
    def name(self) -> str:
        return self.planned.entry.key

    @property
    def outputs(self) -> dict[str, str]:
        names = map(self.planned.entry.table_name, self.planned.entry.tables)
        return {name: f"{self.plan.folder}/tables/{name}.parquet" for name in names}

    @property
    def fingerprint(self) -> str:
        return self.planned.fingerprint

    def describe(self) -> dict[str, Any]:
        return {"planned": self.planned.to_json(), "chunks": str(self.plan.locate(self.chunk))}

    @property
    def chunk(self) -> str:
        """Scenarios share this folder: a file's name says exactly what it holds."""
        return f"results/chunks/{self.name}/{{task}}.parquet"

    def chunks(self, wildcards: Any) -> list[str]:
        return self._chunks

    @cached_property
    def _chunks(self) -> list[str]:
        # Snakemake asks for these while it builds the graph, and only if the tables are wanted.
        if self.is_stale:
            warm_up.start_in_background()
            exit_on_error(lambda: self.planned.check(self.plan.config.limits))
        return [self.chunk.format(task=name) for name in self.planned.tasks]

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

    def memory(self, wildcards: Any, attempt: int) -> int:
        largest = max(task.cost().result_mb for task in self.planned.tasks.values())
        return attempt * math.ceil(JOB_MEMORY_MB + 2 * largest)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return _minutes(0.02 * len(self.planned.tasks) + 0.05 * self.planned.result_mb, attempt)


class ReaderStage(Stage):
    """A stage that reads whole tables."""

    @property
    @abstractmethod
    def table_names(self) -> Sequence[str]: ...

    @property
    def tables(self) -> list[str]:
        return [self.plan.makers[table].outputs[table] for table in self.table_names]

    def describe(self) -> dict[str, Any]:
        return {"tables": {name: self.plan.makers[name].fingerprint for name in self.table_names}}

    def memory(self, wildcards: Any, attempt: int) -> int:
        return attempt * math.ceil(DRAWING_MEMORY_MB + self._tables_mb)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return _minutes(10 + 0.1 * self._tables_mb, attempt)

    @property
    def _tables_mb(self) -> float:
        makers = {self.plan.makers[table] for table in self.table_names}
        return sum(stage.planned.result_mb for stage in makers)


@dataclass(eq=False)
class FigureStage(ReaderStage):
    entry: FigureEntry

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def table_names(self) -> Sequence[str]:
        return self.entry.tables

    @property
    def outputs(self) -> dict[str, str]:
        return {kind: f"{self.plan.folder}/figures/{self.name}.{kind}" for kind in ("pdf", "png")}

    @property
    def caption(self) -> str:
        return str(CAPTIONS / f"{self.name}.rst")

    @cached_property
    def fingerprint(self) -> str:
        code = code_fingerprint(self.entry.module, "crossreg.figures.output", STORAGE)
        style = style_fingerprint(PACKAGE / "figures" / "crossreg.mplstyle")
        return fingerprint(self.describe(), code, style)

    def describe(self) -> dict[str, Any]:
        return {
            **super().describe(),
            "figure": self.entry.module,
            "dpi": self.plan.config.figures.dpi,
        }


class ClaimsStage(ReaderStage):
    name = "claims"

    @property
    def table_names(self) -> Sequence[str]:
        return [
            name
            for name, stage in self.plan.makers.items()
            if not stage.planned.entry.is_for_own_model
        ]

    @property
    def outputs(self) -> dict[str, str]:
        return {"claims": f"{self.plan.folder}/tables/claims.parquet"}

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.describe(), code_fingerprint("crossreg.claims.verdicts", STORAGE))

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "seed": self.plan.config.seed}


class ReportStage(ReaderStage):
    name = "report"
    table_names = ()

    @property
    def outputs(self) -> dict[str, str]:
        return {"page": f"{self.plan.folder}/report.html"}

    @property
    def figures(self) -> list[str]:
        return [stage.outputs["png"] for stage in self.plan.figures]

    @cached_property
    def fingerprint(self) -> str:
        shown = [stage.fingerprint for stage in (*self.plan.figures, self.plan.claims)]
        texts = [*(stage.caption for stage in self.plan.figures), str(PACKAGE / "report/page.html")]
        words = [Path(path).read_text("utf-8").split() for path in texts]
        return fingerprint(self.describe(), shown, words, code_fingerprint("crossreg.report.page"))

    def describe(self) -> dict[str, Any]:
        folders = ("results", self.plan.folder)
        return {
            "config": self.plan.config.model_dump(mode="json", exclude={"limits"}),
            "claims": self.plan.claims.fingerprint,
            "experiments": [stage.planned.to_json() for stage in self.plan.experiments],
            "benchmarks": [str(self.plan.locate(f"{folder}/benchmarks")) for folder in folders],
        }


def _minutes(seconds: float, attempt: int) -> int:
    return attempt * (2 + math.ceil(_RUNTIME_MARGIN * seconds / 60))
