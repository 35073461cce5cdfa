"""A module's top-level statements: what each says, defines and mentions."""

import ast
import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from crossreg.io.atomic import atomic_path
from crossreg.locations import cache_directory

_OWN_SOURCE = Path(__file__).read_bytes()
# When a statement counts: if its name is used; if anything in its module is; or, because it may
# act on anything, as soon as its module is imported.
IF_NAMED, IF_MODULE_USED, IF_IMPORTED = range(3)
# Any other decorator may register its function somewhere.
_INERT_DECORATORS = {"cache", "contextmanager", "dataclass", "intrinsic", "kernel", "lru_cache"}
_MODULE_NAME = re.compile(r"(crossreg|\.*)(\.\w+)+")


class Statement(NamedTuple):
    digest: str
    counts: int
    defines: list[str]  # a constructor as ".name"
    names: list[str]  # of its module, with their attributes, as in "work.PAUSED"
    attributes: list[str]  # as ".name", on any object
    targets: list[str]  # what it needs of other modules; the names may be relative


class Outline(NamedTuple):
    statements: list[Statement]
    definitions: dict[str, list[int]]  # the statements that define each name
    imports: dict[str, list[str]]  # what each imported name may stand for
    loads: list[str]  # what importing the module imports


def outline_of(source: bytes) -> Outline:
    # Every job checks its code, and parsing it all would take longer than some jobs do.
    memo = cache_directory() / f"{hashlib.sha256(source + _OWN_SOURCE).hexdigest()[:32]}.json"
    with suppress(OSError, ValueError, TypeError):
        statements, *rest = json.loads(memo.read_bytes())
        return Outline([Statement(*fields) for fields in statements], *rest)
    outline = _outline(ast.parse(source))
    with suppress(OSError), atomic_path(memo) as scratch:
        scratch.write_text(json.dumps(outline))
    return outline


def _outline(tree: ast.Module) -> Outline:
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    tree = _WithoutRemarks().visit(tree)
    outline = Outline([], {}, {}, [])
    for name, target in _imports(ast.walk(tree)):
        outline.imports.setdefault(name, []).append(target)
    for node in tree.body:
        if not isinstance(node, ast.FunctionDef | ast.ClassDef):
            outline.loads.extend(_loaded(node))
        outline.statements.extend(_statements(node, used))
    for index, statement in enumerate(outline.statements):
        for name in statement.defines:
            outline.definitions.setdefault(name, []).append(index)
    known = {"globals", *outline.imports, *outline.definitions}
    for statement in outline.statements:
        statement.names[:] = [name for name in statement.names if name.split(".")[0] in known]
    return outline


def _statements(node: ast.stmt, used: set[str]) -> Iterator[Statement]:
    match node:
        case ast.Import() | ast.ImportFrom():
            for name, target in _imports([node]):
                is_plain = name in used or target.startswith(("crossreg", ".", "__future__"))
                counts = IF_NAMED if is_plain and name != "*" else IF_IMPORTED
                stars = [target] * (name == "*")
                yield Statement(_digest([name, target]), counts, [name], [], [], stars)
        case ast.FunctionDef() | ast.ClassDef():
            # Another constructor, such as one that parses text, is no part of an object's work.
            for method in [item for item in node.body if _decorators(item) == {"classmethod"}]:
                if (name := vars(method)["name"]).startswith("from_"):
                    node.body.remove(method)
                    yield _statement(method, IF_NAMED, [f".{name}"], node.name)
            is_inert = _decorators(node) <= _INERT_DECORATORS
            yield _statement(node, IF_NAMED if is_inert else IF_IMPORTED, [node.name])
        case _:
            inner = list(ast.walk(node))
            stored = [n for n in inner if isinstance(getattr(n, "ctx", None), ast.Store)]
            is_plain = isinstance(node, ast.Assign | ast.AnnAssign) and not any(
                isinstance(n, ast.Attribute | ast.Subscript) for n in stored
            )
            names = [n.id for n in stored if isinstance(n, ast.Name)]
            yield _statement(node, IF_MODULE_USED if is_plain else IF_IMPORTED, names)


def _statement(node: ast.stmt, counts: int, defines: list[str], owner: str = "") -> Statement:
    inner = list(ast.walk(node))
    pieces = {part for n in inner if isinstance(n, ast.JoinedStr) for part in n.values}
    constants = [n.value for n in inner if isinstance(n, ast.Constant) and n not in pieces]
    texts = [value for value in constants if isinstance(value, str)]
    attributes = {n.attr for n in inner if isinstance(n, ast.Attribute)}
    attributes |= set(filter(str.isidentifier, texts))
    # A kernel is named in a string, since it is imported only to be compiled.
    targets = [*filter(_MODULE_NAME.fullmatch, texts)]
    digest, names = _digest([owner, *_tokens(node)]), sorted(set(_names(node)))
    return Statement(digest, counts, defines, names, sorted(f".{a}" for a in attributes), targets)


def _decorators(node: ast.stmt) -> set[str]:
    return {ast.unparse(d).partition("(")[0] for d in getattr(node, "decorator_list", ())}


def _imports(nodes: Any) -> Iterator[tuple[str, str]]:
    """Each name that is bound, and what to."""
    for node in nodes:
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            if isinstance(node, ast.ImportFrom):
                prefix = "." * node.level + (f"{node.module}." if node.module else "")
                yield alias.asname or alias.name, (prefix + alias.name).removesuffix(".*")
            else:
                head = alias.name.partition(".")[0]
                yield alias.asname or head, alias.name if alias.asname else head


def _loaded(statement: ast.stmt) -> Iterator[str]:
    for node in ast.walk(statement):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        else:
            yield from (target for _, target in _imports([node]))


def _names(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name | ast.Attribute) and re.fullmatch(r"[\w.]+", ast.unparse(node)):
        yield ast.unparse(node)
        return
    for child in ast.iter_child_nodes(node):
        yield from _names(child)


class _WithoutRemarks(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> Any:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> Any:
        self.generic_visit(node)
        return node.orelse if ast.unparse(node.test) == "TYPE_CHECKING" else node

    def visit_JoinedStr(self, node: ast.JoinedStr) -> Any:
        """Python 3.12.1 pads f-strings with empty text."""
        node.values = [part for part in node.values if vars(part)["value"] != ""]
        return self.generic_visit(node)


def _tokens(node: Any) -> Iterator[str]:
    """The syntax tree, in words that are the same in every version of Python."""
    if isinstance(node, ast.AST):
        yield type(node).__name__
        for key in node._fields:
            if (value := getattr(node, key, None)) is not None and value != []:
                yield key
                yield from _tokens(value)
        yield ")"
    elif isinstance(node, list):
        for item in node:
            yield from _tokens(item)
    else:
        yield ascii(node)


def _digest(tokens: list[str]) -> str:
    return hashlib.sha256(json.dumps(tokens).encode()).hexdigest()[:16]
