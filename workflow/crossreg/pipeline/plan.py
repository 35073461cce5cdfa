"""What the rules ask of Python: for one config, the tasks, fingerprints and resources."""

import os
import sys
from collections.abc import Callable
from functools import cached_property
from typing import Any

from crossreg.locations import PACKAGE
from crossreg.pipeline import internals
from crossreg.pipeline.config import load_config, load_config_files
from crossreg.pipeline.recovery import recover_from_kill
from crossreg.pipeline.stages import (
    ClaimsStage,
    ExperimentStage,
    FigureStage,
    ReportStage,
    exit_on_error,
)
from crossreg.pipeline.tasks import plan_experiments


class Plan:
    def __init__(self, workflow: Any, config: dict[str, Any], rules: Any) -> None:
        """Validate the config, and complete it in place for Snakemake's report."""
        # Snakemake's own reading keeps the last of two equal keys, and takes 010 for 8.
        sources = internals.config_sources(workflow)
        with exit_on_error():
            self.config = load_config_files(*sources) if sources else load_config(config)
            self.planned = plan_experiments(self.config)
        config.update(self.config.model_dump(mode="json"))
        self.folder = f"results/{self.config.scenario}" if self.config.scenario else "results"
        self.rules = rules
        self.experiments: list[ExperimentStage] = []
        self.figures: list[FigureStage] = []
        self.claims, self.report = ClaimsStage(self, "claims"), ReportStage(self, "report")

        os.environ["CROSSREG_PYTHON"] = (
            "python" if internals.uses_conda(workflow) else sys.executable
        )
        search_path = [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]
        os.environ["CROSSREG_PYTHONPATH"] = os.pathsep.join(filter(None, search_path))
        if internals.is_main_process(workflow):
            recover_from_kill()

    def experiment(self, key: str) -> ExperimentStage:
        """The experiment whose tables the rule `gather_<key>` makes."""
        self.experiments.append(ExperimentStage(self, key))
        return self.experiments[-1]

    def figure(self, name: str) -> FigureStage:
        """The figure that the rule `draw_<name>` makes."""
        self.figures.append(FigureStage(self, name))
        return self.figures[-1]

    @cached_property
    def makers(self) -> dict[str, ExperimentStage]:
        """The experiment behind each table's path."""
        return {path: stage for stage in self.experiments for path in stage.rule.output}

    def figures_of(self, *groups: str) -> Callable[[Any], list[str]]:
        """An input function for the figures in these folders of `crossreg.figures`."""

        def files(wildcards: Any) -> list[str]:
            if groups == ("own",) and not self.config.own_model.file:
                sys.exit("Error: config: the target `own` needs own_model.file")
            chosen = [f for f in self.figures if f.module.split(".")[2] in groups and f.is_made]
            return [path for figure in chosen for path in figure.rule.output]

        return files
