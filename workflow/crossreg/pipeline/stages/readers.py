"""The stages that read whole tables: figures, verdicts and the report."""

from __future__ import annotations

import json
import math
import os
from abc import abstractmethod
from functools import cached_property
from pathlib import Path
from typing import Any

from crossreg.locations import CAPTIONS, PACKAGE
from crossreg.pipeline import priorities
from crossreg.pipeline.fingerprint import Code, fingerprint
from crossreg.pipeline.planning import DRAWING_MEMORY_MB, is_for_own_model
from crossreg.pipeline.stages.comparison import Comparison
from crossreg.pipeline.stages.experiment import Gathering
from crossreg.pipeline.stages.stage import Stage, TableStage, minutes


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
        return list(dict.fromkeys(map(self.run.maker, self.tables.values())))

    @cached_property
    def fingerprint(self) -> str:
        read = {name: self.run.maker(path).fingerprint for name, path in self.tables.items()}
        return fingerprint(read, self.describe(), self.code().fingerprint)

    def job(self, wildcards: Any) -> str:
        tables = {k: [path, self.run.maker(path).fingerprint] for k, path in self.tables.items()}
        checks = {"fingerprint": self.fingerprint, "code": self.code().to_json()}
        return json.dumps({**self.describe(), "tables": tables, **checks})

    def memory(self, wildcards: Any, attempt: int) -> int:
        return attempt * math.ceil(DRAWING_MEMORY_MB + self._tables_mb)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return minutes(10 + 0.1 * self._tables_mb, attempt)

    @property
    def _tables_mb(self) -> float:
        return sum(stage.result_mb for stage in self.sources)


class NamedTablesReader(Reader):
    """Its rule names the tables. It is skipped if one of them is."""

    @cached_property
    def tables(self) -> dict[str, str]:
        return {name: path for name, path in self.rule.input.items() if name != "marker"}

    @property
    def lacks(self) -> str:
        if not self.rule.input:
            return f"the rule {self.rule_name} is not in use"
        return next((stage.lacks for stage in self.sources if stage.lacks), "")

    @property
    def is_wanted(self) -> bool:
        return super().is_wanted and all(stage.is_wanted for stage in self.sources)

    @property
    def skipped(self) -> str:
        return next((stage.skipped for stage in self.sources if stage.skipped), "")


class Figure(NamedTablesReader):
    verb = kind = "draw"

    @property
    def priority(self) -> float:
        return priorities.of_drawing(self.modules[0])

    @property
    def caption(self) -> Path:
        return CAPTIONS / f"{self.modules[0].rpartition('.')[2]}.rst"

    def describe(self) -> dict[str, Any]:
        return {"figure": self.modules[0], "dpi": self.run.config.figures.dpi}

    def code(self) -> Code:
        return Code.of_job(self.kind, *self.modules, files=("figures/crossreg.mplstyle",))


class Claims(Reader):
    verb = kind = "judge"

    @cached_property
    def tables(self) -> dict[str, str]:
        made = self.run.made(s for s in self.run.of(Gathering) if not is_for_own_model(s.name))
        return {name: path for stage in made for name, path in stage.outputs.items()}

    def table_files(self, wildcards: Any) -> list[str]:
        return list(self.tables.values())

    def describe(self) -> dict[str, Any]:
        return {"seed": self.run.config.seed}

    def code(self) -> Code:
        return Code.of_job(self.kind, *self.modules)


class Report(Reader):
    verb, kind = "write", "report"

    @cached_property
    def tables(self) -> dict[str, str]:
        return {
            stage.name: stage.outputs["compare"] for stage in self.run.made(self.run.of(Comparison))
        }

    @cached_property
    def figures(self) -> list[Figure]:
        return self.run.made(self.run.of(Figure))

    def figure_files(self, wildcards: Any) -> list[str]:
        return [figure.outputs["png"] for figure in self.figures]

    def table_files(self, wildcards: Any) -> list[str]:
        return list(self.tables.values())

    def describe(self) -> dict[str, Any]:
        (claims,) = self.run.of(Claims)
        own = Path(self.rule.benchmark).parent
        shared = own.parents[1] / own.name if self.run.config.scenario else own
        stages = [
            stage for stage in (*self.run.of(Figure), *self.run.of(Gathering)) if stage.is_wanted
        ]
        return {
            "config": self.run.config.model_dump(mode="json", exclude={"limits"}),
            "claims": [self.rule.input.claims, claims.fingerprint],
            "findings": [self.rule.input.findings, claims.fingerprint],
            "figures": {f.outputs["png"]: [s.name for s in f.sources] for f in self.figures},
            "captions": [figure.caption.name for figure in self.figures],
            "shown": [figure.fingerprint for figure in self.figures],
            "experiments": [s.planned.to_json() for s in self.run.made(self.run.of(Gathering))],
            "skipped": [[stage.name, stage.skipped] for stage in stages if stage.skipped],
            "has_explorer": any(s.name == "explorer" and not s.skipped for s in self.run.stages),
            "benchmarks": [str(shared), str(own)],
        }

    def code(self) -> Code:
        captions = [os.path.relpath(f.caption, PACKAGE) for f in self.figures]
        return Code.of_job(self.kind, *self.modules, files=("report/page.html", *captions))
