"""One run at a time in a folder, by a lock that a killed run cannot leave behind.

The system releases `flock` when a process dies. But on many clusters only one host sees it, so a
run also touches the file all the time, and other hosts go by its age.
"""

import atexit
import fcntl
import json
import socket
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO, Any

from crossreg.errors import InputError
from crossreg.pipeline.freshness import STATE

LOCK = Path(STATE, "run.lock")
_TOUCH_SECONDS, _DEAD_AFTER_SECONDS = 5, 60


def take(chunks: Iterable[str]) -> None:
    """Until this process ends. The file lists the run's chunks, so that `prune` spares them."""
    LOCK.parent.mkdir(parents=True, exist_ok=True)
    file, record = LOCK.open("a+"), {"host": socket.gethostname(), "chunks": sorted(chunks)}
    _require_free(file, LOCK)
    _rewrite(file, record)
    atexit.register(_rewrite, file, record | {"host": None})
    threading.Thread(target=_keep_touching, args=[LOCK.absolute()], daemon=True).start()


def chunks_of_latest_run(folder: Path) -> list[str]:
    """Refuses while that run goes on."""
    if not (path := folder / LOCK).is_file():
        return []
    with path.open("a+") as file:
        return list(_require_free(file, path).get("chunks", ()))


def _require_free(file: IO[str], path: Path) -> dict[str, Any]:
    """Locks the file, and returns the record of the run before."""
    record, busy = {}, "the folder cannot be locked: another run of the workflow is using it"
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        known_dead = socket.gethostname()
    except BlockingIOError:
        raise InputError(f"{busy}. Wait for its end, or choose another --directory") from None
    except OSError:  # a file system without locks
        known_dead = None
    with suppress(ValueError):
        file.seek(0)
        record = json.load(file)
    if record.get("host") not in (None, known_dead):
        # The file server's clock may differ from ours.
        with NamedTemporaryFile(dir=path.parent) as new:
            age = Path(new.name).stat().st_mtime - path.stat().st_mtime
        if age < _DEAD_AFTER_SECONDS:
            raise InputError(
                f"{busy}, on the host {record['host']}. If that run was killed, try again in "
                f"{_DEAD_AFTER_SECONDS - age:.0f} seconds"
            )
    return record


def _rewrite(file: IO[str], record: dict[str, Any]) -> None:
    with suppress(OSError):  # on a full disk, the lock itself still holds
        file.truncate(0)
        file.write(json.dumps(record))
        file.flush()


def _keep_touching(path: Path) -> None:
    while True:
        time.sleep(_TOUCH_SECONDS)
        with suppress(OSError):
            path.touch()
