"""Resuming after a run was killed, without `--unlock` or `--rerun-incomplete`."""

from contextlib import suppress
from pathlib import Path
from typing import IO

from crossreg.pipeline import freshness, internals

_held_until_exit: list[IO[str]] = []


def recover_from_kill() -> None:
    """Every run holds a shared lock, which the system releases when the process dies.

    Whoever gets that lock exclusively is alone, so what Snakemake has on record about running jobs
    is left over. On a file system without locks nothing is touched.
    """
    with suppress(OSError, ImportError):
        import fcntl

        Path(freshness.STATE).mkdir(parents=True, exist_ok=True)
        alive = Path(freshness.STATE, "alive").open("a+")  # noqa: SIM115
        _held_until_exit.append(alive)
        with suppress(OSError):
            fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _drop_locks()
            _accept_finished_outputs()
        fcntl.flock(alive, fcntl.LOCK_SH)


def _drop_locks() -> None:
    for lock in internals.locks():
        held = "".join(path.read_text() for path in lock)
        if freshness.STATE in held or "results/chunks/" in held:
            for path in lock:
                path.unlink(missing_ok=True)


def _accept_finished_outputs() -> None:
    """Outputs are written atomically, so one that exists is complete."""
    for output, marker in internals.incomplete_outputs():
        if "results" in output.parts and freshness.holds(output, "crossreg"):
            marker.unlink()
