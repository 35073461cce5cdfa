"""Noticing a stale output by its own contents, not by Snakemake's records or by dates.

A table or figure carries the fingerprint of what made it. Its rule has a stamp file as an input.
While the fingerprints match, the stamp counts as ancient; when they differ, it is made new.
"""

import mmap
import os
import time
import uuid
from collections.abc import Iterable
from pathlib import Path

STAMPS = ".snakemake/crossreg"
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


def renew(stamp: Path, outputs: Iterable[Path]) -> None:
    """Make the stamp newer than the outputs, with contents that Snakemake has not seen."""
    stamp.parent.mkdir(parents=True, exist_ok=True)
    stamp.write_text(uuid.uuid4().hex)
    now = min(time.time(), stamp.stat().st_mtime)
    for path in outputs:
        # Files copied from a machine whose clock is ahead.
        if path.exists() and path.stat().st_mtime >= now:
            os.utime(path, (now - 2, now - 2))
