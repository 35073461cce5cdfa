"""What the rules ask of Python: for one config, the tasks, fingerprints and resources."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from crossreg.errors import InputError, inside
from crossreg.locations import modules_in
from crossreg.pipeline import internals, job_environment, priorities, run_lock
from crossreg.pipeline.config import Config, load_config
from crossreg.pipeline.config_sources import read_config
from crossreg.pipeline.messages import Messages, stop, stopping_on_error
from crossreg.pipeline.outdated import set_aside
from crossreg.pipeline.planning import plan_experiments
from crossreg.pipeline.scenarios import Scenario, chosen_scenario, compares_own_model, scenarios_of
from crossreg.pipeline.stages.comparison import Comparison
from crossreg.pipeline.stages.experiment import Experiment
from crossreg.pipeline.stages.explorer import Explorer
from crossreg.pipeline.stages.readers import Claims, Figure, Report
from crossreg.pipeline.stages.stage import Run, Stage
from crossreg.pipeline.tasks import Planned

# The config of a template in workflow/rules/templates.
Template = dict[str, Any]
# The rules that are in use, for the workflow or for each module that is made of it.
_TAKEN: dict[Any, dict[str, Any]] = {}


class Plan:
    claims: Claims
    report: Report
    explorer: Explorer

    def __init__(self, workflow: Any, config: dict[str, Any], rules: Any) -> None:
        """Validate the config, and complete it in place for Snakemake's report."""
        self._workflow, self.messages = workflow, Messages()
        is_on_node = not internals.is_main_process(workflow)
        try:
            own = chosen_scenario(read_config(workflow, config, self.messages.say))
            scenarios = scenarios_of(own)
            configured = _experiments_of(own, scenarios)
        except InputError as error:
            if not is_on_node:
                stop(str(error))
            # It was edited while the job waited. A task has the settings it was submitted with.
            own, scenarios, configured = load_config(), {}, {None: {}}
        config.update(own.model_dump(mode="json"))
        self._rules = rules
        self.run = Run(own, scenarios, configured, _TAKEN.setdefault(rules, {}), self.messages.say)
        self.compares_own_model = compares_own_model(own)
        self.folder, self.experiments = self.run.folder, dict[str, Experiment]()

        job_environment.export(internals.uses_conda(workflow))
        if not (is_on_node or internals.is_module(workflow)):
            self.messages.close_with(Path(self.folder), internals.has_other_directory(workflow))

    def experiment(self, module: str, section: str, on_request: bool = False) -> Template:
        """The experiment whose tables the rule `gather_<section>` makes.

        One that is `on_request` is left out of the default target and the report, with its figures.
        """
        if modules_in("experiments").get(section) != module:
            stop(f"{module} must be a file of an experiment, named like its section '{section}'")
        self.experiments[section] = Experiment(self.run, section, on_request)
        self.run.stages.append(self.experiments[section].gatherings[None])
        return {"stage": self.experiments[section]}

    def figure(self, module: str, name: str = "") -> Template:
        """The figure that the rule `draw_<name>` makes. By default it is named like its module."""
        return self._add(Figure(self.run, name or module.rpartition(".")[2], (module,)))

    def comparison(self, module: str, *sections: str) -> Template:
        """These experiments in every scenario, put together by the rule `gather_compare`."""
        compared = tuple(self.experiments[section] for section in sections)
        return self._add(Comparison(self.run, "compare", (module,), compared))

    def claims_from(self, *modules: str) -> Template:
        self.claims = Claims(self.run, "claims", modules)
        return self._add(self.claims)

    def report_from(self, module: str) -> Template:
        self.report = Report(self.run, "report", (module,))
        return self._add(self.report)

    def explorer_from(self, module: str) -> Template:
        self.explorer = Explorer(self.run, "explorer", (module,))
        return self._add(self.explorer) | {"priority": priorities.AFTER_THE_PAPER}

    def _add(self, stage: Stage) -> Template:
        self.run.stages.append(stage)
        return {"stage": stage}

    def note_rules(self) -> None:
        """As a module, the workflow is read once for each `use rule`, which empties the others."""
        for name in (name for stage in self.run.stages for name in stage.rule_names):
            rule = getattr(self._rules, name)
            if (rule.input and rule.output) or name not in self.run.rules:
                self.run.rules[name] = rule

    def marker(self, name: str) -> Callable[[Any], Any]:
        return next(stage.marker for stage in self.run.stages if stage.name == name)

    def scenario_tables(self, wildcards: Any) -> list[str]:
        return [path for stage in self.run.of(Comparison) for path in stage.table_files()]

    def figures_of(self, *groups: str) -> Callable[[Any], list[str]]:
        """An input function for the figures in these folders of `crossreg.figures`."""

        def files(wildcards: Any) -> list[str]:
            if groups == ("own",) and not self.run.config.own_model.file:
                stop("config: the target `own` needs own_model.file")
            figures = (f for f in self.run.of(Figure) if f.modules[0].split(".")[2] in groups)
            chosen = self.run.made(figures)
            return [path for figure in chosen for path in figure.outputs.values()]

        return files

    def start(self) -> None:
        """Lock the folder, and move the figures of earlier settings out of the way."""
        with stopping_on_error():
            run_lock.take(task for e in self.experiments.values() for task in e.known_tasks)
        internals.quote_status_command(self._workflow)
        for notice in set_aside(self.run):
            self.messages.say(notice)

    def succeed(self) -> None:
        self.messages.has_succeeded = True


def _experiments_of(
    config: Config, scenarios: dict[str, Scenario]
) -> dict[Any, dict[str, Planned]]:
    configured: dict[Any, dict[str, Planned]] = {None: plan_experiments(config)}
    for name, scenario in scenarios.items():
        with inside(f"scenario {scenario.label}"):
            configured[name] = plan_experiments(scenario.config)
    return configured
