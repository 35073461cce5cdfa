"""Antimony, by way of the SBML that the optional `antimony` package makes of it."""

from dataclasses import replace
from pathlib import Path

from crossreg.errors import InputError
from crossreg.model.files.sbml_import import read_sbml
from crossreg.model.network import Network


def read_antimony(data: bytes, path: Path) -> Network:
    try:
        import antimony
    except ImportError:
        raise InputError(
            "reading Antimony needs the optional package: pip install antimony"
        ) from None
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError("not UTF-8 text; save it as UTF-8") from None
    antimony.clearPreviousLoads()
    antimony.clearDirectories()
    antimony.addDirectory(str(path.parent))  # for the files that it imports
    if antimony.loadAntimonyString(text) < 0:
        cause = antimony.getLastError().removeprefix("Error in model string, ")
        raise InputError(f"not valid Antimony: {' '.join(cause.split())}")
    network = read_sbml(antimony.getSBMLString(antimony.getMainModuleName()).encode(), path.stem)
    return replace(network, name=path.stem) if network.name == "__main" else network
