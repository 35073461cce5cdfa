"""The network that MODEL, --set and --init describe."""

import argparse

from crossreg.errors import InputError
from crossreg.model.cross_regulation import cross_regulation
from crossreg.model.network import Network
from crossreg.numbers_from_text import read_real


def network_from(args: argparse.Namespace) -> Network:
    if args.model != "cross-regulation":
        raise InputError(f"unknown model '{args.model}'")
    network = cross_regulation().with_parameters(**_assignments("--set", args.set))
    return network.with_initial(**_assignments("--init", args.init))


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
