"""All that we use of Snakemake beyond its documented interface. Each function has a test."""

import logging
import shlex
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.logging import logger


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


def is_watched(workflow: Any) -> bool:
    """Whether it runs jobs, and the user has not said how much to print."""
    told = workflow.output_settings
    return not (told.dryrun or told.verbose or told.quiet or told.printshellcmds or told.debug_dag)


def terminal_handlers() -> list[logging.Handler]:
    """None if a logger plugin has the terminal."""
    return [handler for handler in logger.handlers if handler.name == "DefaultStreamHandler"]


def before_the_graph(workflow: Any, callback: Callable[[Any], None]) -> None:
    """Once the executor and the records are known, and before the locks are looked at."""
    prepare = workflow._prepare_dag

    def prepared(*args: Any, **options: Any) -> None:
        prepare(*args, **options)
        callback(workflow)

    # Two modules may ask for the same.
    if "_prepare_dag" not in vars(workflow):
        workflow._prepare_dag = prepared


def quote_status_command(workflow: Any) -> None:
    """A profile turns a script's name into its path, which the executor gives to a shell."""
    settings = workflow.executor_settings
    if (command := getattr(settings, "status_cmd", None)) and Path(command).is_file():
        settings.status_cmd = shlex.quote(command)


class Records:
    """Snakemake's locks and its marks on unfinished outputs, in files or in a database."""

    def __init__(self, workflow: Any) -> None:
        self._store = workflow.persistence

    def sign_locks(self, token: str, taking: Callable[[str, list[str]], None]) -> None:
        """Add `token` to this run's locks. At its end release just those; Snakemake clears all."""
        store, write, taken = self._store, self._store._write_locks, {}

        def signed(kind: str, keys: Iterable[str]) -> None:
            taken[kind] = list(keys)
            taking(kind, taken[kind])
            store._delete_locks = lambda: self.release(token, taken)
            write(kind, [token, *taken[kind]])

        store._write_locks = signed

    def release(self, token: str, taken: Mapping[str, list[str]]) -> None:
        """The locks that hold `token`, which were taken on these files of each kind."""
        store = self._store
        if not hasattr(store, "engine"):
            for path in Path(store._lockdir).glob("*.lock"):
                with suppress(FileNotFoundError):
                    if token.encode() in path.read_bytes().splitlines():
                        path.unlink()
            return
        from snakemake.persistence.db import LockORM
        from sqlmodel import Session

        # No two runs can hold one row, and the rows of a kind are written together.
        with Session(store.engine) as session:
            for kind, keys in taken.items():
                if session.get(LockORM, (store.namespace, token, kind)):
                    rows = (
                        session.get(LockORM, (store.namespace, k, kind)) for k in {token, *keys}
                    )
                    for row in filter(None, list(rows)):
                        session.delete(row)
            session.commit()

    def unfinished(self, outputs: Iterable[str]) -> set[str]:
        return set(self._store._filter_incomplete_keys(outputs))

    def mark_finished(self, output: str) -> None:
        self._store._unmark_incomplete(output)
