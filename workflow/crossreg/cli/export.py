"""`crossreg export`."""

import argparse

from crossreg.cli.model_options import check_output, network_from
from crossreg.model.files.sbml_export import write_sbml


def execute(args: argparse.Namespace) -> None:
    network = network_from(args)
    check_output("--out", args.out, args.model, (".xml", ".sbml"))
    write_sbml(network, args.out)
    print(f"Wrote {args.out}")
