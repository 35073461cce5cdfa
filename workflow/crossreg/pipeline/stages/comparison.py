"""The rule that puts the tables of all scenarios together."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from crossreg.errors import inside
from crossreg.io.atomic import atomic_path
from crossreg.pipeline import freshness
from crossreg.pipeline.fingerprint import Code, fingerprint
from crossreg.pipeline.messages import stopping_on_error
from crossreg.pipeline.planning import DRAWING_MEMORY_MB, require
from crossreg.pipeline.scenarios import require_effect, swept_value
from crossreg.pipeline.stages.experiment import Experiment, Gathering
from crossreg.pipeline.stages.stage import TableStage, minutes


@dataclass(eq=False)
class Comparison(TableStage):
    experiments: tuple[Experiment, ...]
    kind = "compare"

    @property
    def code(self) -> Code:
        return Code.of_job(self.kind, *self.modules)

    @property
    def rule_names(self) -> list[str]:
        return [self.rule_name, *(f"gather_scenario_{e.name}" for e in self.experiments)]

    def table_files(self) -> list[str]:
        stages = (stage for experiment in self.experiments for stage in experiment.in_scenarios())
        return [path for stage in stages for path in stage.files]

    @property
    def lacks(self) -> str:
        return "" if self.run.scenarios else "the config has neither `scenarios` nor `sweep`"

    def _stages(self, scenario: str) -> list[Gathering]:
        return [experiment.gatherings[scenario] for experiment in self.experiments]

    def _named(self, name: str) -> dict[str, Any]:
        label, config = self.run.scenarios[name]
        values = {key: swept_value(config, key) for key in self.run.config.sweep}
        return {"name": name, "label": label, "values": values}

    @cached_property
    def fingerprint(self) -> str:
        read = [
            (
                self._named(name),
                [(s.fingerprint, s.configured.settings.enabled) for s in self._stages(name)],
            )
            for name in self.run.scenarios
        ]
        return fingerprint(read, self.code.fingerprint)

    @cached_property
    def result_mb(self) -> float:
        stages = (stage for name in self.run.scenarios for stage in self._stages(name))
        # Of a map's columns, only the phase is kept.
        return sum(stage.result_mb for stage in stages if not stage.skipped) / 2

    def job(self, wildcards: Any) -> str:
        scenarios = []
        for name in self.run.scenarios:
            stages = self._stages(name)
            made = [stage for stage in stages if not stage.skipped]
            tables = {k: [path, s.fingerprint] for s in made for k, path in s.outputs.items()}
            skipped = {stage.name: stage.skipped for stage in stages if stage.skipped}
            scenarios.append({**self._named(name), "tables": tables, "skipped": skipped})
        # A hundred scenarios may not fit on a command line.
        listing = Path(
            freshness.STATE, "compared", f"{self.fingerprint}-{fingerprint(scenarios)}.json"
        )
        if not listing.exists():
            with atomic_path(listing) as scratch:
                scratch.write_text(json.dumps(scenarios))
        settings = self.run.config.model_dump(mode="json", include={"seed", "scenarios", "sweep"})
        described = {"scenarios": str(listing), "settings": settings, "tables": list(self.outputs)}
        described["module"] = self.modules[0]
        return json.dumps(
            {**described, "fingerprint": self.fingerprint, "code": self.code.to_json()}
        )

    def memory(self, wildcards: Any, attempt: int) -> int:
        return attempt * math.ceil(DRAWING_MEMORY_MB + self.result_mb)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return minutes(10 + 0.1 * self.result_mb, attempt)

    def marker(self, wildcards: Any) -> Any:
        with stopping_on_error():
            require_effect(self.run.config, [experiment.name for experiment in self.experiments])
        marker = super().marker(wildcards)
        with stopping_on_error(), inside("config: compare"):
            needed = DRAWING_MEMORY_MB + self.result_mb
            require(needed, self.run.config.limits, "memory_mb", "MB in one job")
        return marker
