"""Finding a model and reading it, whatever its form."""

import re
from pathlib import Path

from crossreg.arguments import file_path
from crossreg.errors import InputError, UnknownFormat, suggest
from crossreg.locations import BUILT_IN, CONFIGS, ROOT
from crossreg.model.network import Network

MAX_BYTES = 10_000_000
_FORMATS = "The formats that are read are crossreg's YAML, SBML (.xml) and Antimony (.ant)"
_YAML_KEY = re.compile(r"""^(species|reactions) *:|"(species|reactions)" *:""", re.MULTILINE)
_ANTIMONY_REACTION = re.compile(r"^[\w $:+.\t]*[-=]>[\w $+.\t]*;.*\w", re.MULTILINE)


def read_model(source: str | Path) -> Network:
    path = find_model(source)
    try:
        return _read(path)
    except InputError as error:
        message = str(error) if str(error).startswith(str(path)) else f"{path}: {error}"
        raise InputError(
            f"{message}. {_FORMATS}" if isinstance(error, UnknownFormat) else message
        ) from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _read(path: Path) -> Network:
    """By its suffix, or else by how it starts. Each reader is slow to import."""
    suffix, start = path.suffix.lower(), _start_of(path)
    if suffix in (".xml", ".sbml") or start.startswith(("<?xml", "<sbml")):
        from crossreg.model.files.sbml_import import read_sbml

        return read_sbml(_content(path), path.stem)
    if suffix not in (".ant", ".antimony"):
        from crossreg.model.files.yaml_model import read_yaml_model

        try:
            return read_yaml_model(path)
        except InputError as error:
            if suffix in (".yaml", ".yml") or _YAML_KEY.search(start) or not path.is_file():
                raise
            if not _ANTIMONY_REACTION.search(start):
                raise UnknownFormat("its format is not known") from error
    from crossreg.model.files.antimony_import import read_antimony

    return read_antimony(_content(path), path)


def find_model(source: str | Path) -> Path:
    shipped = {path.stem: path for path in (CONFIGS / "models").glob("*.yaml")}
    if (given := file_path(source, "the model")).exists() and not given.is_dir():
        return given
    for key, path in shipped.items():
        if str(source) in (key, path.relative_to(ROOT).as_posix()):
            return path
    hint = suggest(str(source), [BUILT_IN, *shipped])
    raise InputError(f"{source} is neither a file nor a shipped model; {hint}")


def _start_of(path: Path) -> str:
    if not path.is_file():
        return ""  # a pipe can be read only once
    with path.open("rb") as file:
        return file.read(2**16).decode("utf-8-sig", "replace").lstrip()


def _content(path: Path) -> bytes:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is larger than {MAX_BYTES} bytes")
    return data
