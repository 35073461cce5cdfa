"""The command line: options, help and errors."""

import argparse
import importlib
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from crossreg import __version__
from crossreg.cli.terminal import accept_any_text
from crossreg.errors import CrossregError
from crossreg.io.numbers import read_real, read_whole

_EXAMPLES = {
    "analyze": """\
  crossreg analyze --set psi_r=1.17 --set psi_e=8.29
  crossreg analyze --set psi_r=185.6 --set psi_e=198 --set q_e=1e-5 --set m_r=1 --json
  crossreg analyze brusselator --set b=1.9
  crossreg analyze my-model.yaml""",
    "simulate": """\
  crossreg simulate --init E=1331 --init R=2454 --runs 1000 --t-end 200 --out runs.parquet
  crossreg simulate --set psi_r=2.2 --set psi_e=11 --t-end 300 --points 3001 --plot cycle.png
  crossreg simulate --runs 100 --kick time=10,keep.E=0.1,add.R=300 --stop-when 'E >= 3645'
  crossreg simulate --each my-clones.csv --out clones.parquet
  crossreg simulate my-model.xml --runs 1e5 --cores 8 --out many.parquet""",
    "lifetime": """\
  crossreg lifetime --init E=1331 --init R=2454
  crossreg lifetime --set psi_r=1 --set psi_e=5.5 --init E=821 --init R=1623 --json
  crossreg lifetime --set a=100 --set q_e=0.01 --set q_r=0.005 \\
    --init E=133 --init R=245 --until E --until 'E >= 365'
  crossreg lifetime my-model.yaml --until X""",
    "export": """\
  crossreg export --set psi_r=2.2 --set psi_e=11 --out cells.xml
  crossreg export brusselator --out brusselator.xml""",
    "run": """\
  crossreg run --cores 2
  crossreg run --cores 2 paper --configfile my.yaml
  crossreg run --cores 2 --config 'spectrum={runs: 12000}'""",
    "prune": """\
  crossreg prune --dry-run
  crossreg prune""",
    "config": """\
  crossreg config > my.yaml
  crossreg config quick > quick.yaml""",
}


def main(argv: Sequence[str] | None = None) -> int:
    accept_any_text()
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["run"] and words[1:] not in (["-h"], ["--help"]):
        args = argparse.Namespace(command="run", options=words[1:])
    else:
        args = _parser().parse_args(words)
    try:
        importlib.import_module(f"crossreg.cli.{args.command}").execute(args)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (CrossregError, OSError) as error:
        print(f"crossreg: error: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print("crossreg: error: the memory ran out", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("crossreg: interrupted; nothing was written", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="crossreg",
        description="Simulate a clone of effector (E) and regulatory (R) T cells, or a model\n"
        "of your own. The T-cell model is that of arXiv:1104.5449. Amounts are numbers of\n"
        "cells, and its unit of time is the mean life of an effector.",
        epilog="examples:\n" + "\n".join(text.splitlines()[0] for text in _EXAMPLES.values()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"crossreg {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"examples:\n{_EXAMPLES[name]}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    analyze = command("analyze", "find the resting states, and whether each is stable")
    _add_model_options(analyze)
    analyze.add_argument("--json", action="store_true", help="print JSON in place of text")

    simulate = command("simulate", "simulate clones, one random birth or death at a time")
    _add_model_options(simulate)
    simulate.add_argument(
        "--runs",
        metavar="N",
        type=_at_least(1, read_whole),
        help="number of runs (default 1, or one for each row of --each)",
    )
    for flag, letter, kind, default, meaning in [
        ("--t-end", "T", _at_least(0, read_real), 100.0, "length of a run"),
        ("--points", "K", _at_least(2, read_whole), 101, "evenly spaced samples from 0 to T"),
        ("--seed", "S", _at_least(0, read_whole), 1, "seed of the random numbers"),
        ("--cores", "C", _at_least(1, read_whole), 1, "cores to use; no result depends on it"),
    ]:
        meaning += f" (default {default:g})"
        simulate.add_argument(flag, metavar=letter, type=kind, default=default, help=meaning)
    simulate.add_argument(
        "--method",
        choices=["direct", "uniformized"],
        default="direct",
        help="both are exact; the second is quicker, with other runs for a seed (default direct)",
    )
    simulate.add_argument(
        "--tight-bounds",
        action="store_true",
        help="for rates that depend on time: quicker for tall pulses, with other runs for a seed",
    )
    for flag, form, meaning in [
        ("--label", "COLUMN", "a column of --each that holds numbers but only labels the runs"),
        ("--kick", "time=T,...", "at time T, keep=FRACTION, keep.SPECIES=FRACTION, add.SPECIES=N"),
        ("--stop-when", "CONDITION", "end a run once this is true, as in 'E >= 365'"),
    ]:
        simulate.add_argument(
            flag, metavar=form, action="append", default=[], help=f"{meaning}; may be repeated"
        )
    simulate.add_argument(
        "--wave",
        nargs=3,
        metavar=("NAME", "AMPLITUDE", "OMEGA"),
        help="multiply a parameter by 1 + AMPLITUDE * sin(OMEGA * t)",
    )
    for flag, form, meaning in [
        (
            "--each",
            "FILE",
            "a CSV, TSV or Parquet table with a row for each run, whose columns are parameters, "
            "species or labels; at most 10 million rows and 500 MB",
        ),
        ("--out", "F.parquet", "write the columns run, time and the species; also .csv or .tsv"),
        (
            "--plot",
            "F.png",
            "draw runs, their mean and band, and the mean field; also .pdf or .svg",
        ),
    ]:
        simulate.add_argument(flag, metavar=form, type=Path, help=meaning)

    lifetime = command("lifetime", "compute the exact mean time until a species dies out")
    _add_model_options(lifetime)
    lifetime.add_argument(
        "--until",
        metavar="END",
        action="append",
        help="a species whose loss ends a run, or a condition such as 'E >= 365'; may be repeated "
        "(default: E and R, or the only species)",
    )
    lifetime.add_argument(
        "--tolerance",
        metavar="X",
        type=_at_least(0, read_real),
        default=1e-6,
        help="largest error from leaving out rare states (default 1e-6)",
    )
    lifetime.add_argument(
        "--max-states",
        metavar="N",
        type=_at_least(1, read_whole),
        help="refuse a larger problem (default 1e8, or 5e5 for over two independent species)",
    )
    lifetime.add_argument("--json", action="store_true", help="print JSON in place of text")

    export = command("export", "write a model as SBML")
    _add_model_options(export)
    export.add_argument(
        "--out", metavar="F.xml", type=Path, required=True, help="the file to write"
    )

    run = command("run", "run the workflow in the current folder")
    run.add_argument("options", nargs="*", help="options and targets for snakemake")

    prune = command("prune", "free disk space: remove stored results that no table uses")
    prune.add_argument(
        "folder", nargs="?", type=Path, default=Path("results"), help="(default: results)"
    )
    prune.add_argument("-n", "--dry-run", action="store_true", help="only list what would go")

    config = command("config", "print a config to start from, or its schema or key reference")
    config.add_argument(
        "what",
        nargs="?",
        default="paper",
        choices=["paper", "quick", "large", "phase_iv", "schema", "keys"],
    )
    return parser


def _add_model_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        nargs="?",
        default="cross-regulation",
        metavar="MODEL",
        help="a YAML, SBML or Antimony file, or a shipped name such as thymus or bound_cells "
        "(default: cross-regulation, the paper's model)",
    )
    for flag, form, meaning in [
        ("--set", "NAME=VALUE", "set a parameter"),
        ("--init", "SPECIES=COUNT", "set an initial count"),
    ]:
        parser.add_argument(
            flag, metavar=form, action="append", default=[], help=f"{meaning}; may be repeated"
        )
    parser.add_argument(
        "--scale",
        metavar="MOLECULES",
        type=_at_least(0, read_real),
        help="turn the model's amounts into counts, at this many molecules per unit of amount",
    )


def _at_least(least: int, read: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            value = read(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"'{text}' {error}") from None
        if value < least:
            raise argparse.ArgumentTypeError(f"'{text}' must be at least {least}")
        return value

    return convert
