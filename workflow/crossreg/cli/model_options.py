"""The network that MODEL, --set and --init describe."""

import argparse
from pathlib import Path

from crossreg.errors import InputError
from crossreg.io.numbers import read_real
from crossreg.model.network import Network
from crossreg.tcells.cross_regulation import load_model


def network_from(args: argparse.Namespace) -> Network:
    network = load_model(args.model).with_parameters(**_assignments("--set", args.set))
    return network.with_initial(**_assignments("--init", args.init))


def check_output(args: argparse.Namespace) -> None:
    if args.out and args.out.exists():
        if not args.out.is_file():
            raise InputError(f"--out {args.out} is not a regular file")
        if Path(args.model).exists() and args.out.samefile(args.model):
            raise InputError(f"--out {args.out} would overwrite the model")


def _assignments(flag: str, given: list[str]) -> dict[str, float]:
    values = {}
    for text in given:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise InputError(f"{flag} {text}: expected NAME=VALUE")
        try:
            values[key] = read_real(value)
        except ValueError as error:
            raise InputError(f"{flag} {text}: the value {error}") from None
    return values
