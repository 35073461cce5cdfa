"""What the rules ask of Python: for one config, the tasks, fingerprints and resources."""

import sys
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from crossreg.errors import inside
from crossreg.pipeline import internals, job_environment, warm_up
from crossreg.pipeline.config_sources import read_config
from crossreg.pipeline.outdated import set_aside
from crossreg.pipeline.progress import Progress
from crossreg.pipeline.recovery import recover_from_kill
from crossreg.pipeline.scenarios import chosen_scenario, scenarios_of
from crossreg.pipeline.stages.comparison import Comparison
from crossreg.pipeline.stages.experiment import Experiment, Gathering
from crossreg.pipeline.stages.readers import Claims, Figure, Report
from crossreg.pipeline.stages.stage import Stage, TableStage, exit_on_error
from crossreg.pipeline.tasks import Planned, plan_experiments

S = TypeVar("S", bound=Stage)


class Plan:
    def __init__(self, workflow: Any, config: dict[str, Any], rules: Any) -> None:
        """Validate the config, and complete it in place for Snakemake's report."""
        self.notices: list[str] = []
        with exit_on_error():
            self.config = chosen_scenario(read_config(workflow, config, self.say))
            self.scenarios = scenarios_of(self.config)
            # By scenario; None stands for the run's own config.
            self.configured: dict[str | None, dict[str, Planned]] = {
                None: plan_experiments(self.config)
            }
            for name, scenario in self.scenarios.items():
                with inside(f"scenario {scenario.label}"):
                    self.configured[name] = plan_experiments(scenario.config)
        config.update(self.config.model_dump(mode="json"))
        self.folder = f"results/{self.config.scenario}" if self.config.scenario else "results"
        self.rules = rules
        self.gatherings: list[Gathering] = []
        self.comparisons: list[Comparison] = []
        self.figures: list[Figure] = []
        self.claims, self.report = Claims(self, "claims"), Report(self, "report")

        job_environment.export(internals.uses_conda(workflow))
        if internals.is_main_process(workflow):
            internals.before_the_graph(workflow, _prepare_run)
            if internals.is_watched(workflow) and not internals.is_module(workflow):
                for handler in internals.terminal_handlers():
                    handler.addFilter(Progress(self.say_where_results_are))

    def experiment(self, key: str, on_request: bool = False) -> Experiment:
        """The experiment whose tables the rule `gather_<key>` makes.

        One that is `on_request` is left out of the default target and the report, with its figures.
        """
        experiment = Experiment(self, key, on_request)
        self.gatherings.append(experiment.gatherings[None])
        return experiment

    def comparison(self, *experiments: Experiment) -> Comparison:
        """These experiments in every scenario, put together by the rule `gather_compare`."""
        self.comparisons.append(Comparison(self, "compare", experiments))
        return self.comparisons[-1]

    def figure(self, name: str) -> Figure:
        """The figure that the rule `draw_<name>` makes."""
        self.figures.append(Figure(self, name))
        return self.figures[-1]

    @cached_property
    def makers(self) -> dict[str, TableStage]:
        """The stage behind each table's path."""
        stages = (*self.gatherings, *self.comparisons)
        return {path: stage for stage in stages for path in stage.outputs.values()}

    def figures_of(self, *groups: str) -> Callable[[Any], list[str]]:
        """An input function for the figures in these folders of `crossreg.figures`."""

        def files(wildcards: Any) -> list[str]:
            if groups == ("own",) and not self.config.own_model.file:
                sys.exit("Error: config: the target `own` needs own_model.file")
            chosen = self.made(f for f in self.figures if f.module.split(".")[2] in groups)
            return [path for figure in chosen for path in figure.outputs.values()]

        return files

    def made(self, stages: Iterable[S]) -> list[S]:
        """Those that can be made. The user is told of the others."""
        wanted = [stage for stage in stages if stage.is_wanted]
        for stage in wanted:
            if stage.skipped:
                self.say(f"Skipped {stage.title}: {stage.skipped}.")
        return [stage for stage in wanted if not stage.skipped]

    def say(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)
            print(notice, file=sys.stderr)

    def set_aside_outdated(self) -> None:
        for notice in set_aside(self):
            self.say(notice)

    def repeat_notices(self) -> None:
        """They have scrolled out of sight by the end of a run."""
        if self.notices:
            print("\nAbout this run:", *self.notices, sep="\n  ", file=sys.stderr)

    def say_where_results_are(self) -> None:
        page = Path(self.report.outputs["page"])
        places = [f"The report is {page}."] if page.is_file() else []
        for name in ("figures", "tables"):
            if (page.parent / name).is_dir():
                places.append(f"The {name} are in {page.parent / name}/.")
        print("", *places, sep="\n", file=sys.stderr)


def _prepare_run(workflow: Any) -> None:
    warm_up.start_in_background()
    internals.quote_status_command(workflow)
    recover_from_kill(workflow)
