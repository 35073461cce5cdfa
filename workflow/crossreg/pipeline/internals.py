"""All that we use of Snakemake beyond its documented interface. Each function has a test."""

import base64
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple


class ConfigSources(NamedTuple):
    files: list[Path]  # in rising priority
    values: dict[str, Any]  # of --config
    texts: dict[str, str]  # the same, as typed


def config_sources(workflow: Any) -> ConfigSources:
    given = workflow.config_settings
    declared = [path for path in map(Path, workflow.configfiles) if path not in given.configfiles]
    entries = (entry.partition("=") for entry in given.config_args or ())
    texts = {key: text.strip("'\"") for key, _, text in entries}
    return ConfigSources([*declared, *given.configfiles], given.config, texts)


def is_module(workflow: Any) -> bool:
    return not workflow.modifier.is_main_snakefile()


def uses_conda(workflow: Any) -> bool:
    return any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)


def is_main_process(workflow: Any) -> bool:
    """False in the Snakemake that a cluster starts around each job."""
    return bool(workflow.is_main_process)


def make_default_target(workflow: Any, rule: Any) -> None:
    workflow.default_target = rule.rule.name


def locks() -> Iterator[list[Path]]:
    """For each lock on the working folder, the files that list what it holds."""
    for inputs in Path(".snakemake", "locks").glob("*.input.lock"):
        pair = (inputs, inputs.with_name(inputs.name.replace("input", "output")))
        yield [path for path in pair if path.exists()]


def incomplete_outputs() -> Iterator[tuple[Path, Path]]:
    """Each output whose job never reported back, and the file that marks it so."""
    for marker in Path(".snakemake", "incomplete").glob("*"):
        with suppress(ValueError):
            yield Path(base64.urlsafe_b64decode(marker.name).decode()), marker
