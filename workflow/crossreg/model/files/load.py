"""Finding a model and reading it, whatever its form."""

from pathlib import Path

from crossreg.errors import InputError, suggest
from crossreg.locations import CONFIGS, ROOT
from crossreg.model.network import Network

BUILT_IN = "cross-regulation"  # the one shipped model that is no file


def read_model(source: str | Path) -> Network:
    path = find_model(source)
    try:
        if path.suffix.lower() in (".xml", ".sbml") or _starts_like_xml(path):
            from crossreg.model.files.sbml_import import read_sbml

            return read_sbml(path)
        from crossreg.model.files.yaml_model import read_yaml_model

        return read_yaml_model(path)
    except InputError as error:
        message = str(error)
        raise InputError(
            message if message.startswith(str(path)) else f"{path}: {message}"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def find_model(source: str | Path) -> Path:
    shipped = {path.stem: path for path in (CONFIGS / "models").glob("*.yaml")}
    if Path(source).exists() and not Path(source).is_dir():
        return Path(source)
    for key, path in shipped.items():
        if str(source) in (key, path.relative_to(ROOT).as_posix()):
            return path
    hint = suggest(str(source), [BUILT_IN, *shipped])
    raise InputError(f"{source} is neither a file nor a shipped model; {hint}")


def _starts_like_xml(path: Path) -> bool:
    if not path.is_file():
        return False  # a pipe can be read only once
    with path.open("rb") as file:
        return file.read(64).lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<?xml", b"<sbml"))
