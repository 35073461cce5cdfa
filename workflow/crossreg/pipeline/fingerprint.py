"""Fingerprints of code and settings. They change when a result may change, and not otherwise."""

import ast
import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from crossreg.io.atomic import atomic_path
from crossreg.locations import IS_CHECKOUT, PACKAGE, cache_directory

_OWN_SOURCE = Path(__file__).read_bytes()
# The code that every job runs through, besides its experiment or figure.
STORAGE = "crossreg.io.parquet"


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


@cache
def code_fingerprint(*modules: str) -> str:
    """Of the modules and all of the project that they import, without comments and docstrings."""
    return fingerprint(digests_of(*modules))


def digests_of(*modules: str) -> dict[str, str]:
    seen: dict[str, str] = {}
    pending = [name for module in modules for name in _with_packages(module)]
    while pending:
        module = pending.pop()
        # This module only hashes, and it names modules that it does not load.
        if module not in seen and module != __name__:
            seen[module], imported = _read_module(module)
            pending += imported
    return seen


def call_fingerprint(module: str, function: str, arguments: Any) -> str:
    return fingerprint(function, arguments, code_fingerprint(module, STORAGE))


def style_fingerprint(path: Path) -> str:
    """Without the lines of comment. Further on in a line, a # may start a colour."""
    lines = (line.split() for line in path.read_text("utf-8").splitlines())
    return fingerprint([line for line in lines if line and not line[0].startswith("#")])


@cache
def _path_of(module: str) -> Path | None:
    """In the package, or in a checkout also beside it. The package's root has only its version."""
    if module != "crossreg" and (IS_CHECKOUT or module.startswith("crossreg.")):
        stem = PACKAGE.parent.joinpath(*module.split("."))
        return next(filter(Path.is_file, [stem / "__init__.py", stem.with_suffix(".py")]), None)
    return None


@cache
def _with_packages(module: str) -> list[str]:
    return list(filter(_path_of, accumulate(module.split("."), "{}.{}".format)))


@cache
def _read_module(module: str) -> tuple[str, list[str]]:
    path = _path_of(module)
    assert path
    source = path.read_bytes()
    # Every job checks its code, and parsing it all would take longer than some jobs do.
    memo = cache_directory() / f"{hashlib.sha256(source + _OWN_SOURCE).hexdigest()[:32]}.json"
    try:
        digest, mentioned = json.loads(memo.read_bytes())
    except (OSError, ValueError):
        tokens = list(_tokens(ast.parse(source)))
        digest, mentioned = fingerprint(tokens), sorted(set(_mentions(tokens)))
        with suppress(OSError), atomic_path(memo) as scratch:
            scratch.write_text(json.dumps([digest, mentioned]))
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    imported = []
    for kind, name in mentioned:
        with suppress(ImportError):
            full_name = resolve_name(name, package)
            imported += (_modules_behind if kind == "import" else _with_packages)(full_name)
    return digest, imported


def _mentions(tokens: list[str]) -> Iterator[tuple[str, str]]:
    """A kernel is named in a string, since it is imported only to be compiled."""
    for kind, token in pairwise(tokens):
        if kind == "import" or (kind == "'" and re.fullmatch(r"(crossreg|\.*)(\.\w+)+", token)):
            yield kind, token


@cache
def _modules_behind(name: str) -> list[str]:
    is_in_root = name.partition(".")[0] == "crossreg" and name.count(".") <= 1
    # The root hands out the names of the API.
    if is_in_root and name != "crossreg.__version__" and not _path_of(name):
        return ["crossreg.api"]
    return _with_packages(name)


def _tokens(node: Any) -> Iterator[str]:
    """The syntax tree, in words that are the same in every version of Python."""
    match node:
        case ast.Expr(value=ast.Constant()):
            return
        case ast.If(test=ast.Name(id="TYPE_CHECKING")):
            yield from _tokens(node.orelse)
        case ast.Constant(value=""):
            return  # Python 3.12.1 pads f-strings with empty text.
        case ast.Import() | ast.ImportFrom():
            prefix = ""
            if isinstance(node, ast.ImportFrom):
                prefix = "." * node.level + (f"{node.module}." if node.module else "")
            for alias in node.names:
                yield from ("import", prefix + alias.name, f"as {alias.asname} by {bool(prefix)}")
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
