"""Fingerprints of code and settings. They change when a result may change, and not otherwise."""

import ast
import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from crossreg.io.atomic import atomic_path
from crossreg.locations import PACKAGE, cache_directory

_OWN_SOURCE = Path(__file__).read_bytes()
# The code that every job runs through, besides its experiment or figure.
STORAGE = "crossreg.io.parquet"


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


@cache
def code_fingerprint(*modules: str) -> str:
    """Of the modules and all of the package that they import, without comments and docstrings."""
    seen: dict[str, str] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in seen:
            seen[module], imported = _read_module(module)
            pending += imported
    return fingerprint(seen)


def call_fingerprint(module: str, function: str, arguments: Any) -> str:
    return fingerprint(function, arguments, code_fingerprint(module, STORAGE))


def style_fingerprint(path: Path) -> str:
    lines = (line.split("#")[0].split() for line in path.read_text("utf-8").splitlines())
    return fingerprint([line for line in lines if line])


def _path_of(module: str) -> Path:
    return PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")


@cache
def _read_module(module: str) -> tuple[str, list[str]]:
    source = _path_of(module).read_bytes()
    # Every job checks its code, and parsing it all would take longer than some jobs do.
    memo = cache_directory() / f"{hashlib.sha256(source + _OWN_SOURCE).hexdigest()[:32]}.json"
    try:
        digest, mentioned = json.loads(memo.read_bytes())
    except (OSError, ValueError):
        tokens = list(_tokens(ast.parse(source)))
        # A kernel is named in a string, since it is imported only to be compiled.
        mentioned = sorted({token for token in tokens if re.fullmatch(r"crossreg(\.\w+)+", token)})
        digest = fingerprint(tokens)
        with suppress(OSError), atomic_path(memo) as scratch:
            scratch.write_text(json.dumps([digest, mentioned]))
    return digest, [name for name in mentioned if _path_of(name).is_file()]


def _tokens(node: Any) -> Iterator[str]:
    """The syntax tree, in words that are the same in every version of Python."""
    match node:
        case ast.Expr(value=ast.Constant()) | ast.If(test=ast.Name(id="TYPE_CHECKING")):
            return
        case ast.Constant(value=""):
            return  # Python 3.12.1 pads f-strings with empty text.
        case ast.ImportFrom(module=str(module)):
            yield module
            yield from (f"{module}.{alias.name}" for alias in node.names)
            yield from (alias.asname for alias in node.names if alias.asname)
        case ast.AST():
            yield type(node).__name__
            for key in node._fields:
                value = getattr(node, key, None)
                if value is not None and value != []:
                    yield key
                    yield from _tokens(value)
            yield ")"
        case list():
            for item in node:
                yield from _tokens(item)
        case str():
            yield "'"
            yield node
        case _:
            yield repr(node)
