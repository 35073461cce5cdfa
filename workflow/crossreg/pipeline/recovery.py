"""Resuming after a run was killed, without `--unlock` or `--rerun-incomplete`."""

from pathlib import Path
from typing import Any

from crossreg.pipeline import freshness, internals
from crossreg.pipeline.run_records import OwnRecord, recorded_runs


def recover_from_kill(workflow: Any) -> None:
    """Release the locks that a run of ours has signed, if that run has provably ended."""
    records, own = internals.Records(workflow), OwnRecord()
    ended = [run for run in recorded_runs() if run.has_ended]
    for run in ended:
        records.release(run.token, run.taken)
        # Outputs are written atomically, so one that exists is complete.
        for output in records.unfinished(run.taken.get("output", ())):
            if "results" in Path(output).parts and freshness.holds(Path(output), "crossreg"):
                records.mark_finished(output)

    def taking(kind: str, files: list[str]) -> None:
        own.note(kind, files)
        # The latest record stays, so that `prune` spares the chunks of an unfinished run.
        for run in ended:
            run.path.unlink(missing_ok=True)

    records.sign_locks(own.run.token, taking)
