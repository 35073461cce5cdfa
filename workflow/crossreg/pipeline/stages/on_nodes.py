"""Handing plans to a cluster's nodes, where Snakemake starts anew on a config that may differ."""

import json
from contextlib import suppress
from pathlib import Path

from crossreg.errors import InputError
from crossreg.experiments.task import Task
from crossreg.io.atomic import atomic_path
from crossreg.pipeline.fingerprint import CHANGED
from crossreg.pipeline.freshness import STATE
from crossreg.pipeline.tasks import Planned

_FOLDER = Path(STATE, "plans")


def store(planned: Planned) -> None:
    if not (path := _FOLDER / planned.key / f"{planned.fingerprint}.json").exists():
        with suppress(OSError), atomic_path(path) as scratch:
            scratch.write_text(json.dumps([list(planned.tasks), planned.to_json()]))


def tasks_beside(experiment: str, task: str) -> dict[str, Task]:
    """Those of the stored plan that has this task, if there is one."""
    for path in (_FOLDER / experiment).glob("*.json"):
        names, stored = json.loads(path.read_bytes())
        if task in names:
            if task not in (tasks := Planned.from_json(stored).tasks):
                raise InputError(CHANGED)
            return tasks
    return {}
