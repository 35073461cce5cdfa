"""All that we use of Snakemake beyond its documented interface, each with the reason and a test.

They are attributes of `workflow` with public names. No method of Snakemake is replaced.
"""

import shlex
from pathlib import Path
from typing import Any, NamedTuple


class ConfigSources(NamedTuple):
    files: list[Path]  # in rising priority
    values: dict[str, Any]  # of --config
    texts: dict[str, str]  # the same, as typed


def config_sources(workflow: Any) -> ConfigSources:
    """`config` has lost what was typed: it has the last of two equal keys, and 8 for 010."""
    given = workflow.config_settings
    declared = [path for path in map(Path, workflow.configfiles) if path not in given.configfiles]
    entries = (entry.partition("=") for entry in given.config_args or ())
    texts = {key: text.strip("'\"") for key, _, text in entries}
    return ConfigSources([*declared, *given.configfiles], given.config, texts)


def is_module(workflow: Any) -> bool:
    """A module's config is the one that it is given, not that of the command line."""
    return not workflow.modifier.is_main_snakefile()


def uses_conda(workflow: Any) -> bool:
    """Then a job runs in its environment's Python, and otherwise in Snakemake's."""
    return any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)


def is_main_process(workflow: Any) -> bool:
    """False in the Snakemake around a job on a cluster, where the config may have changed."""
    return bool(workflow.is_main_process)


def has_other_directory(workflow: Any) -> bool:
    """With --directory, a relative path is not right from where the user stands."""
    return workflow.overwrite_workdir is not None


def make_default_target(workflow: Any, rule: Any) -> None:
    """An `include` does not pass on its default target, and a second rule needs a second name."""
    workflow.default_target = rule.rule.name


def quote_status_command(workflow: Any) -> None:
    """A profile turns a script's name into its path, which goes to a shell with spaces unquoted."""
    settings = workflow.executor_settings
    if (command := getattr(settings, "status_cmd", None)) and Path(command).is_file():
        settings.status_cmd = shlex.quote(command)
