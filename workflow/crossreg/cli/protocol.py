"""What --each, --kick and --stop-when ask of the runs."""

import argparse
import re
import sys
from dataclasses import dataclass
from typing import Any

from crossreg.cli.model_options import assignments
from crossreg.errors import InputError, inside, suggest
from crossreg.io.greek import known_as
from crossreg.io.spreadsheet import Sheet, read_sheet
from crossreg.methods.gillespie.ensemble import check_long_form
from crossreg.methods.gillespie.kicks import Kick
from crossreg.methods.gillespie.request import checked_request
from crossreg.methods.gillespie.rows import BadRow
from crossreg.model.conditions import conditions_of
from crossreg.model.network import Network

_KICK = "time=10,keep.E=0.1,add.R=300"
STOP_COLUMNS = ("stopped", "end_time")


@dataclass(frozen=True)
class Protocol:
    network: Network
    runs: int
    sheet: Sheet
    kicks: list[Kick]
    stop_when: list[str]

    def arguments(self, runs: range) -> dict[str, Any]:
        """Those of `simulate`."""
        own = {key: x[runs.start : runs.stop] for key, x in self.sheet.numbers.items()}
        return {
            "runs": runs,
            "parameters": {key: x for key, x in own.items() if key in self.network.parameters},
            "initial": {key: x for key, x in own.items() if key in self.network.initial},
            "kicks": self.kicks,
            "stop_when": self.stop_when,
        }


def protocol_from(args: argparse.Namespace, network: Network) -> Protocol:
    """With every row checked, so that a bad one late in the file costs no work."""
    if args.label and not args.each:
        raise InputError("--label names a column of the table that --each gives")
    sheet = _sheet(args, network) if args.each else Sheet({}, {}, (), [])
    kicks = sorted(map(_kick, args.kick), key=lambda kick: kick.time)
    if conditions_of(network, args.stop_when, "--stop-when"):
        for key in {*network.species, *network.outputs, *sheet.numbers, *sheet.labels}:
            if key in STOP_COLUMNS:
                raise InputError(f"--stop-when adds a column '{key}', but that name is taken")
    runs = sheet.rows if args.each else args.runs or 1
    protocol = Protocol(network, runs, sheet, kicks, args.stop_when)
    for first in range(0, runs if args.each else 1, 100_000):
        try:
            part = protocol.arguments(range(first, min(first + 100_000, runs)))
            checked_request(network, t_end=args.t_end, key=(), **part)
        except BadRow as bad:
            raise InputError(f"{args.each}: {sheet.locate(first + bad.row)}: {bad.cause}") from None
    return protocol


def _sheet(args: argparse.Namespace, network: Network) -> Sheet:
    known = [*network.parameters, *network.species]
    try:
        sheet = read_sheet(args.each, known, args.label)
    except InputError as error:
        hint = "\nA column of numbers that only labels the runs is carried along with --label NAME."
        raise InputError(f"{error}{hint * (': unknown column ' in str(error))}") from None
    with inside(str(args.each)):
        if args.runs not in (None, sheet.rows):
            raise InputError(f"it has {sheet.rows} rows, one for each run, so leave out --runs")
        for flag, given in [("--set", args.set), ("--init", args.init)]:
            for key in assignments(flag, given):
                if known_as(key, known) in sheet.numbers:
                    raise InputError(f"{key} is a column here, and is given with {flag} too")
        check_long_form([*sheet.numbers, *sheet.labels], "column")
        for key in sheet.labels.keys() & network.outputs.keys():
            raise InputError(f"the column '{key}' has the name of an output of the model")
    for notice in sheet.notices:
        print(f"crossreg: note: {args.each}: {notice}", file=sys.stderr)
    return sheet


def _kick(text: str) -> Kick:
    words = re.split(r"[\s,]+(?=[^\W\d][\w.]*\s*=)", text.strip())
    values = assignments("--kick", words)
    with inside(f"--kick {text}"):
        if len(values) < len(words):
            raise InputError("a key is given twice")
        named: dict[str, dict[str, float]] = {"keep": {}, "add": {}}
        for key, value in values.items():
            verb, _, species = key.partition(".")
            if species and verb in named:
                named[verb][species] = value
            elif key not in ("time", "keep"):
                hint = suggest(key, ["time", "keep", "keep.SPECIES", "add.SPECIES"])
                raise InputError(f"unknown key '{key}'; {hint}")
        if "time" not in values or len(values) == 1:
            raise InputError(f"give a time and what happens then, as in {_KICK}")
        if "keep" in values and named["keep"]:
            raise InputError("give either keep, which is for all species, or keep.SPECIES")
    return Kick(values["time"], named["keep"] or values.get("keep", 1.0), named["add"] or None)


def with_wave(network: Network, parameter: str, amplitude: str, omega: str) -> Network:
    values = assignments("--wave", [f"AMPLITUDE={amplitude}", f"OMEGA={omega}"])
    with inside("--wave"):
        return network.with_forcing(parameter, values["AMPLITUDE"], values["OMEGA"])
