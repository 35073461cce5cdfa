"""The network that MODEL, --set and --init describe."""

import argparse
import os
import sys
from pathlib import Path

from crossreg.errors import InputError
from crossreg.io.numbers import read_real
from crossreg.model.network import Network
from crossreg.model.scale import notices_of
from crossreg.tcells.cross_regulation import load_quietly

_FORMATS = {
    *(".parquet", ".csv", ".tsv", ".txt", ".dat", ".json", ".xls", ".xlsx", ".ods", ".html"),
    *(".h5", ".hdf5", ".nc", ".npy", ".npz", ".mat", ".pkl", ".feather", ".arrow", ".rds"),
    *(".gz", ".bz2", ".xz", ".zip", ".zst", ".omex"),
    *(".xml", ".sbml", ".yaml", ".yml", ".toml", ".ant", ".antimony", ".cps", ".cellml", ".py"),
    *(".png", ".pdf", ".svg", ".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".eps", ".ps", ".webp"),
}


def network_from(args: argparse.Namespace, for_runs: bool = False) -> Network:
    """A scale comes after --set, which is in the file's units, and before --init, which is not."""
    network = load_quietly(args.model).with_parameters(**assignments("--set", args.set))
    if args.scale is not None:
        network = network.with_scale(args.scale)
    network = network.with_initial(**assignments("--init", args.init))
    if for_runs:
        network.require_stochastic()
    for notice in notices_of(network):
        print(f"crossreg: warning: {args.model}: {notice}", file=sys.stderr)
    return network


def check_output(flag: str, path: Path | None, model: str, suffixes: tuple[str, ...]) -> None:
    """A suffix that names no format at all, or none, gets the first of `suffixes`."""
    if path is None:
        return
    if path.exists() and not path.is_file():
        raise InputError(f"{flag} {path} is not a regular file")
    if path.exists() and Path(model).exists() and path.samefile(model):
        raise InputError(f"{flag} {path} would overwrite the model")
    if path.suffix.lower() in _FORMATS.difference(suffixes):
        raise InputError(f"{flag} {path}: cannot write {path.suffix}; use {' or '.join(suffixes)}")


def assignments(flag: str, given: list[str]) -> dict[str, float]:
    values = {}
    for word in given:
        text = os.fsencode(word).decode(errors="replace")  # a ψ typed in an ASCII locale
        key, equals, value = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise InputError(f"{flag} {text}: expected NAME=VALUE")
        try:
            values[key] = read_real(value)
        except ValueError as error:
            raise InputError(f"{flag} {text}: the value {error}") from None
    return values
