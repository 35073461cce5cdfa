"""Fingerprints of code and settings. They change when a result may change, and not otherwise."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from crossreg.errors import InputError
from crossreg.locations import PACKAGE
from crossreg.source.reach import Reach, were_edited

# Not in one string, which would make every job depend on the whole module.
_JOB = f"{__package__}.job"
# Its result is among the arguments of every task, and every job checks that.
_READING_A_MODEL = "crossreg.experiments.setup._parsed"
CHANGED = "crossreg's code has changed since the workflow started; run it again"


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


class Code(NamedTuple):
    """What a job runs and reads of the project."""

    roots: tuple[str, ...]  # modules or their members
    files: tuple[str, ...] = ()  # styles, captions and templates, from the package's folder

    @classmethod
    def of_job(cls, kind: str, *roots: str, files: tuple[str, ...] = ()) -> "Code":
        return cls((f"{_JOB}.main", f"{_JOB}.{kind}", *roots), files)

    @property
    def fingerprint(self) -> str:
        return _read(self)[0]

    @property
    def was_edited(self) -> bool:
        """While this process has been running."""
        return were_edited(_read(self)[1])

    def to_json(self) -> list[Any]:
        return [self.roots, self.files, self.fingerprint]

    @classmethod
    def verified(cls, roots: list[str], files: list[str], planned: str) -> "Code":
        if (code := cls(tuple(roots), tuple(files))).fingerprint != planned:
            raise InputError(CHANGED)
        return code


@cache
def _read(code: Code) -> tuple[str, list[Path]]:
    reach, paths = Reach(code.roots, [_READING_A_MODEL]), [PACKAGE / file for file in code.files]
    return fingerprint(reach.digest, *map(words_of, paths)), [*reach.files, *paths]


def words_of(path: Path) -> list[Any]:
    """Of a style, without its lines of comment. Further on in a line, a # may start a colour."""
    if path.suffix != ".mplstyle":
        return path.read_text("utf-8").split()
    lines = (line.split() for line in path.read_text("utf-8").splitlines())
    return [line for line in lines if line and not line[0].startswith("#")]
