"""`crossreg run`: Snakemake on the packaged workflow.

Snakemake opens config files before the workflow can, and ends in a traceback if it cannot.
"""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from crossreg.errors import InputError
from crossreg.io.atomic import atomic_path
from crossreg.io.yaml_file import read_yaml
from crossreg.locations import PROFILES, SNAKEFILE
from crossreg.pipeline.fingerprint import fingerprint
from crossreg.pipeline.freshness import STATE

_FILES, _VALUES = ("--configfile", "--configfiles"), ("--config", "-C")
_OUTPUTS = (".pdf", ".png", ".parquet", ".html")


def execute(args: argparse.Namespace) -> None:
    command = [sys.executable, "-m", "snakemake", *snakemake_words(args.options)]
    os.execv(sys.executable, command)


def snakemake_words(options: list[str]) -> list[str]:
    targets: list[str] = []
    words = ["--snakefile", str(SNAKEFILE)]
    for flag, values in _groups(options):
        if flag in _FILES:
            targets += [word for word in values[1:] if _is_target(word)]
            values = [_readable(Path(word)) for word in values if word not in targets]
        elif flag in _VALUES:
            if values and "=" not in values[0]:
                raise InputError(
                    f"{flag} {values[0]}: expected KEY=VALUE; a file needs --configfile"
                )
            targets += [word for word in values if "=" not in word]
            values = [word for word in values if "=" in word]
        elif flag == "--profile" and values[:1] in (["slurm"], ["cluster-generic"]):
            values[0] = values[0] if Path(values[0]).exists() else str(PROFILES / values[0])
        elif not flag:
            targets += values
            continue
        words += [flag, *values]
    return [*targets, *words]


def _groups(options: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each flag with the words up to the next. The words before any come under an empty flag."""
    flag, values = "", list[str]()
    for word in options:
        name, equals, value = word.partition("=")
        if not word.startswith("-") or flag == "--":
            values.append(word)
            continue
        yield flag, values
        is_ours = equals and name in (*_FILES, "--profile")
        flag, values = (name, [value]) if is_ours else (word, [])
    yield flag, values


def _is_target(word: str) -> bool:
    """A list of files swallows the targets after it."""
    path = Path(word)
    return path.suffix in _OUTPUTS or not (path.suffix or path.is_file())


def _readable(path: Path) -> str:
    """The file, or its contents in one that Snakemake can open."""
    content = read_yaml(path)
    if content and path.is_file():
        data = path.read_bytes()
        if data.decode("utf-8", "ignore").replace("\xa0", "").encode() == data:
            return str(path)
    copy = Path(STATE, "configs", f"{fingerprint(content)}.yaml")
    with atomic_path(copy) as scratch:
        scratch.write_text(json.dumps(content, ensure_ascii=False), "utf-8")
    return str(copy)
