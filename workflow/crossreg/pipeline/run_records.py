"""What each run in this folder has locked, and whether it is still alive."""

import fcntl
import json
import socket
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TextIO

from crossreg.pipeline.freshness import STATE

_FOLDER = Path(STATE, "runs")


class Run(NamedTuple):
    path: Path
    taken: dict[str, list[str]]  # the files of its "input" and "output" locks
    # Each only where that is certain.
    is_alive: bool
    has_ended: bool

    @property
    def token(self) -> str:
        return f"crossreg-run-{self.path.stem}"


class OwnRecord:
    """The run holds a lock on this file, which the system releases when the process dies."""

    def __init__(self) -> None:
        self.run = Run(_FOLDER / f"{uuid.uuid4().hex}.json", {}, True, False)
        self._file: TextIO | None = None

    def note(self, kind: str, files: list[str]) -> None:
        self.run.taken[kind] = files
        # On a file system without locks the record stays empty, and so proves nothing.
        with suppress(OSError):
            if not self._file:
                _FOLDER.mkdir(parents=True, exist_ok=True)
                self._file = self.run.path.open("w")
            fcntl.flock(self._file, fcntl.LOCK_EX)
            self._file.seek(0)
            json.dump({"host": socket.gethostname(), "taken": self.run.taken}, self._file)
            self._file.flush()


def recorded_runs(folder: Path = Path()) -> Iterator[Run]:
    for path in (folder / _FOLDER).glob("*.json"):
        with suppress(OSError, ValueError), path.open() as file:
            stored, is_alive = json.load(file), False
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                is_alive = True
            # On many clusters a lock is seen only by the host that holds it.
            is_here = stored["host"] == socket.gethostname()
            yield Run(path, stored["taken"], is_alive, is_here and not is_alive)
