"""Which chunks no table on disk would be gathered from."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from crossreg.errors import CrossregError, InputError
from crossreg.experiments.setup import Setup
from crossreg.io.parquet import read_metadata
from crossreg.pipeline.run_records import recorded_runs
from crossreg.pipeline.tasks import EXPERIMENTS, Planned


def unused_chunks(results: Path, warn: Callable[[str], None]) -> list[Path]:
    """Those of the latest run stay too, since it may have been stopped before its tables."""
    if not (results / "chunks").is_dir():
        raise InputError(f"{results / 'chunks'} does not exist")
    used = set()
    for run in recorded_runs(results.resolve().parent):
        if run.is_alive:
            raise InputError("a workflow is running in this folder; prune once it has ended")
        used |= {Path(file).stem for files in run.taken.values() for file in files}
    unknown = set()
    for table in sorted(results.glob("**/tables/*.parquet")):
        # `cycle_map` is an experiment, and `cycle_orbit` a table of `cycle`.
        owners = [key for key in EXPERIMENTS if f"{table.stem}_".startswith(f"{key}_")]
        if key := max(owners, key=len, default=""):
            try:
                used |= _tasks_of(key, table)
            except (CrossregError, KeyError, ValueError):
                unknown.add(key)
                warn(f"keeping all chunks of {key}, since {table} does not say which it needs")
    return [
        path
        for key in sorted(EXPERIMENTS.keys() - unknown)
        for pattern in ("*.parquet", ".*.partial")
        for path in sorted((results / "chunks" / key).glob(pattern))
        if path.stem not in used
    ]


def _tasks_of(key: str, table: Path) -> set[str]:
    """With today's code. A chunk of other code is never read again."""
    metadata, kind = read_metadata(table), import_module(EXPERIMENTS[key]).Settings
    stored = metadata["settings"]
    settings = kind.model_validate({k: v for k, v in stored.items() if k in kind.model_fields})
    setup = Setup(
        key, metadata["seed"], stored["parameters"], stored["model"], stored.get("method", "direct")
    )
    return set(Planned(settings, setup, {}).tasks)
