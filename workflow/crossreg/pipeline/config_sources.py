"""Reading the config from where Snakemake found it, but as it was typed."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from crossreg.io.as_typed import as_typed, with_texts
from crossreg.io.yaml_file import read_yaml
from crossreg.locations import CONFIGS
from crossreg.pipeline import internals
from crossreg.pipeline.config import Config, WholeConfig, load_config, load_config_files

LOCAL = Path("config", "config.yaml")


def read_config(workflow: Any, config: dict[str, Any], say: Callable[[str], None]) -> Config:
    files, values, texts = internals.config_sources(workflow)
    if internals.is_module(workflow):
        return load_config(as_typed(config, files, texts))
    if LOCAL.is_file() and not _is_among([CONFIGS / LOCAL.name, *files]):
        keys = read_yaml(LOCAL).keys()
        # The folder may belong to another workflow.
        if 2 * len(keys & WholeConfig.model_fields) >= len(keys):
            say(f"Read {LOCAL} of this folder over the defaults.")
            files = [LOCAL, *files]
        else:
            say(f"Left out {LOCAL} of this folder: most of its keys are not crossreg's.")
    # Snakemake's own reading keeps the last of two equal keys, and takes 010 for 8.
    return load_config_files(files, with_texts(values, texts))


def _is_among(files: list[Path]) -> bool:
    return LOCAL.resolve() in map(Path.resolve, files)
