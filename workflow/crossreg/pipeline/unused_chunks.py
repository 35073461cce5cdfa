"""Which chunks no table on disk would be gathered from."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from crossreg.errors import CrossregError, InputError
from crossreg.experiments.setup import Setup
from crossreg.io.parquet import read_metadata
from crossreg.pipeline.run_lock import chunks_of_latest_run
from crossreg.pipeline.tasks import EXPERIMENTS, Planned, owner_of


def unused_chunks(results: Path, warn: Callable[[str], None]) -> list[Path]:
    """Those of the latest run stay too, since it may have been stopped before its tables."""
    if not (results / "chunks").is_dir():
        raise InputError(f"{results / 'chunks'} does not exist")
    used = set(chunks_of_latest_run(results.resolve().parent))
    unknown = set()
    for table in sorted(results.glob("**/tables/*.parquet")):
        if key := owner_of(table, EXPERIMENTS):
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
