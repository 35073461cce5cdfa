"""The stages that read whole tables: figures, verdicts and the report."""

from __future__ import annotations

import json
import math
import os
import sys
from abc import abstractmethod
from functools import cached_property
from pathlib import Path
from typing import Any

from crossreg.locations import CAPTIONS, PACKAGE, modules_in
from crossreg.pipeline.fingerprint import Code, fingerprint
from crossreg.pipeline.stages.stage import Stage, TableStage, minutes
from crossreg.pipeline.tasks import DRAWING_MEMORY_MB, is_for_own_model


class Reader(Stage):
    @property
    @abstractmethod
    def tables(self) -> dict[str, str]:
        """Paths, by name."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """What `job.py` needs besides the tables and outputs."""

    @abstractmethod
    def code(self) -> Code: ...

    @cached_property
    def sources(self) -> list[TableStage]:
        for path in self.tables.values():
            if path not in self.plan.makers:
                sys.exit(f"Error: {self.name} reads {path}, which is no table of an experiment")
        return list(dict.fromkeys(self.plan.makers[path] for path in self.tables.values()))

    @cached_property
    def fingerprint(self) -> str:
        read = {name: self.plan.makers[path].fingerprint for name, path in self.tables.items()}
        return fingerprint(read, self.describe(), self.code().fingerprint)

    def job(self, wildcards: Any) -> str:
        tables = {k: [path, self.plan.makers[path].fingerprint] for k, path in self.tables.items()}
        checks = {"fingerprint": self.fingerprint, "code": self.code().to_json()}
        return json.dumps({**self.describe(), "tables": tables, **checks})

    def memory(self, wildcards: Any, attempt: int) -> int:
        return attempt * math.ceil(DRAWING_MEMORY_MB + self._tables_mb)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return minutes(10 + 0.1 * self._tables_mb, attempt)

    @property
    def _tables_mb(self) -> float:
        return sum(stage.result_mb for stage in self.sources)


class Figure(Reader):
    verb = "draw"

    @cached_property
    def module(self) -> str:
        return modules_in("figures")[self.name]

    @cached_property
    def tables(self) -> dict[str, str]:
        return {name: path for name, path in self.rule.input.items() if name != "stamp"}

    @property
    def lacks(self) -> str:
        return next((stage.lacks for stage in self.sources if stage.lacks), "")

    @property
    def is_wanted(self) -> bool:
        return all(stage.is_wanted for stage in self.sources)

    @property
    def skipped(self) -> str:
        return next((stage.skipped for stage in self.sources if stage.skipped), "")

    def describe(self) -> dict[str, Any]:
        return {"figure": self.module, "dpi": self.plan.config.figures.dpi}

    def code(self) -> Code:
        return Code.of_job("draw", self.module, files=("figures/crossreg.mplstyle",))


class Claims(Reader):
    verb = "judge"

    @cached_property
    def tables(self) -> dict[str, str]:
        made = self.plan.made(s for s in self.plan.gatherings if not is_for_own_model(s.name))
        return {name: path for stage in made for name, path in stage.outputs.items()}

    def table_files(self, wildcards: Any) -> list[str]:
        return list(self.tables.values())

    def describe(self) -> dict[str, Any]:
        return {"seed": self.plan.config.seed}

    def code(self) -> Code:
        return Code.of_job("judge")


class Report(Reader):
    verb = "write"

    @cached_property
    def tables(self) -> dict[str, str]:
        return {
            stage.name: stage.outputs["compare"] for stage in self.plan.made(self.plan.comparisons)
        }

    @cached_property
    def figures(self) -> list[Figure]:
        return self.plan.made(self.plan.figures)

    def figure_files(self, wildcards: Any) -> list[str]:
        return [figure.outputs["png"] for figure in self.figures]

    def table_files(self, wildcards: Any) -> list[str]:
        return list(self.tables.values())

    def describe(self) -> dict[str, Any]:
        own = Path(self.rule.benchmark).parent
        shared = own.parents[1] / own.name if self.plan.config.scenario else own
        stages = [stage for stage in (*self.plan.figures, *self.plan.gatherings) if stage.is_wanted]
        return {
            "config": self.plan.config.model_dump(mode="json", exclude={"limits"}),
            "claims": [self.rule.input.claims, self.plan.claims.fingerprint],
            "findings": [self.rule.input.findings, self.plan.claims.fingerprint],
            "figures": {f.outputs["png"]: [s.name for s in f.sources] for f in self.figures},
            "shown": [figure.fingerprint for figure in self.figures],
            "experiments": [s.planned.to_json() for s in self.plan.made(self.plan.gatherings)],
            "skipped": [[stage.name, stage.skipped] for stage in stages if stage.skipped],
            "benchmarks": [str(shared), str(own)],
        }

    def code(self) -> Code:
        captions = [os.path.relpath(CAPTIONS / f"{f.name}.rst", PACKAGE) for f in self.figures]
        return Code.of_job("report", files=("report/page.html", *captions))
