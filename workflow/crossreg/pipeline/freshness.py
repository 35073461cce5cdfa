"""Noticing a stale output by its own contents, not by Snakemake's records or by dates.

A table or figure carries the fingerprint of what made it. Its rule has the marker as an input.
While the fingerprints match, the marker counts as ancient; when they differ, it is made new.
"""

import mmap
import os
import sys
import time
import uuid
from collections.abc import Iterable
from pathlib import Path

STATE = ".snakemake/crossreg"
MARKER = Path(STATE, "rerun.marker")
_ENDINGS = {".parquet": b"PAR1", ".png": b"IEND", ".pdf": b"%%EOF", ".html": b"</html>"}


def is_whole(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 12))
        return path.suffix in _ENDINGS and _ENDINGS[path.suffix] in file.read()


def holds(path: Path, text: str) -> bool:
    if not path.is_file() or not is_whole(path):
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return data.rfind(text.encode()) >= 0


def renew_marker(outputs: Iterable[Path]) -> None:
    """Make the marker newer than the outputs, with contents that Snakemake has not seen."""
    MARKER.parent.mkdir(parents=True, exist_ok=True)
    MARKER.write_text(uuid.uuid4().hex)
    now = min(time.time(), MARKER.stat().st_mtime)
    for path in filter(Path.is_file, outputs):
        if not holds(path, "crossreg"):
            warning = f"Warning: {path} is truncated or not ours, and will be made again"
            print(warning, file=sys.stderr)
        # Files copied from a machine whose clock is ahead.
        if path.stat().st_mtime >= now:
            os.utime(path, (now - 2, now - 2))
