"""The statements of the project that some functions can run, and a digest of them.

Comments, docstrings and layout do not count. Where it is in doubt, it takes too much: a class
counts with its methods, and a module that is passed around or named in a string counts whole.
"""

import hashlib
import json
import time
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from crossreg import IMPORTED_AT
from crossreg.locations import IS_CHECKOUT, PACKAGE
from crossreg.source.outline import IF_IMPORTED, IF_MODULE_USED, Outline, outline_of

_OF_THE_ROOT = ("crossreg.__version__", "crossreg.IMPORTED_AT")


class Reach:
    """From `roots`, which name modules or their members. It does not enter those in `opaque`."""

    def __init__(self, roots: Iterable[str], opaque: Iterable[str] = ()) -> None:
        self.statements: dict[str, set[int]] = defaultdict(set)  # by module
        self._seen, self._loaded, self._attributes = set(opaque), set[str](), set[str]()
        self._pending = list(roots)
        while self._pending:
            while self._pending:
                self._follow(self._pending.pop())
            for module in list(self.statements):
                self._take_named(module, self._attributes)

    @property
    def digest(self) -> str:
        said = {
            module: [
                statement.digest
                for index, statement in enumerate(outline(module).statements)
                if index in taken or statement.counts == IF_MODULE_USED
            ]
            for module, taken in self.statements.items()
        }
        return hashlib.sha256(json.dumps(said, sort_keys=True).encode()).hexdigest()[:32]

    @property
    def files(self) -> list[Path]:
        return list(filter(None, map(path_of, self.statements)))

    def _follow(self, target: str) -> None:
        if target in self._seen:
            return
        self._seen.add(target)
        if not (modules := _modules_in(target)):
            # The package's root hands out the names of the API.
            if target.partition(".")[0] == "crossreg" and target not in _OF_THE_ROOT:
                self._pending.append(target.replace("crossreg", f"{PACKAGE.name}.api", 1))
            return
        self._load(module := modules[-1])
        member = target[len(module) + 1 :]
        if not (member and self._use(module, member)):
            self._take_all(module)

    def _use(self, module: str, name: str) -> bool:
        """Whether the module has it."""
        head, dot, rest = name.partition(".")
        if head == "globals":
            self._take_all(module)
        for target in (imported := outline(module).imports.get(head, [])):
            self._pending += _absolute(module, target + dot + rest)
        self._attributes.update(f".{attribute}" for attribute in rest.split("."))
        return self._take_named(module, {head}) or bool(imported)

    def _take_named(self, module: str, names: set[str]) -> bool:
        definitions = outline(module).definitions
        for name in (found := names & definitions.keys()):
            for index in definitions[name]:
                self._take(module, index)
        return bool(found)

    def _take_all(self, module: str) -> None:
        self._pending += [f"{module}.{name}" for name in outline(module).imports if name != "*"]
        for index in range(len(outline(module).statements)):
            self._take(module, index)

    def _take(self, module: str, index: int) -> None:
        if index not in self.statements[module]:
            self.statements[module].add(index)
            statement = outline(module).statements[index]
            self._attributes.update(statement.attributes)
            self._pending += [f"{module}.{name}" for name in statement.names]
            for target in statement.targets:
                self._pending += filter(path_of, _absolute(module, target))

    def _load(self, target: str) -> None:
        for module in set(_modules_in(target)) - self._loaded:
            self._loaded.add(module)
            for index, statement in enumerate(outline(module).statements):
                if statement.counts == IF_IMPORTED:
                    self._take(module, index)
            for imported in outline(module).loads:
                for name in _absolute(module, imported):
                    self._load(name)


def were_edited(files: Iterable[Path]) -> bool:
    """Since this process began to import the package. Then it may run a mix of two versions."""
    try:
        return any(IMPORTED_AT < path.stat().st_ctime <= time.time() + 1 for path in files)
    except OSError:
        return True


@cache
def outline(module: str) -> Outline:
    path = path_of(module)
    assert path
    return outline_of(path.read_bytes())


@cache
def path_of(module: str) -> Path | None:
    """In the package, or in a checkout also beside it. The package's root has only its version."""
    if module != "crossreg" and (IS_CHECKOUT or module.startswith("crossreg.")):
        stem = PACKAGE.parent.joinpath(*module.split("."))
        return next(filter(Path.is_file, [stem / "__init__.py", stem.with_suffix(".py")]), None)
    return None


@cache
def _modules_in(target: str) -> list[str]:
    """A name's module and the packages around it, the outermost first."""
    outer = target.rpartition(".")[0]
    around = _modules_in(outer) if outer else []
    # Only a package can hold a module. That spares most names a look at the disk.
    may_be_module = not around or _is_package(around[-1])
    return [*around, target] if may_be_module and path_of(target) else around


def _is_package(module: str) -> bool:
    return (path := path_of(module)) is None or path.name == "__init__.py"


def _absolute(module: str, target: str) -> list[str]:
    with suppress(ImportError):
        return [resolve_name(target, module if _is_package(module) else module.rpartition(".")[0])]
    return []
