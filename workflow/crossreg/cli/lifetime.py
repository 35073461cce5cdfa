"""`crossreg lifetime`."""

import argparse
import json

from crossreg.cli.model_options import network_from
from crossreg.errors import InputError
from crossreg.io.progress import fraction_setter, progress_bar
from crossreg.methods.master_equation.passage import first_passage
from crossreg.methods.master_equation.result import TooLarge, Unresolvable
from crossreg.model.conditions import conditions_of
from crossreg.model.network import Network
from crossreg.tcells.phases import has_phases


def execute(args: argparse.Namespace) -> None:
    network = network_from(args, for_runs=True)
    watched = list(conditions_of(network, args.until or _usual_ends(network), "--until"))
    with progress_bar(1) as bar:
        show = fraction_setter(bar)
        try:
            result = first_passage(network, watched, args.tolerance, args.max_states, progress=show)
        except TooLarge as refusal:
            words = str(refusal).replace("max_states", "--max-states")
            raise Unresolvable(f"the master equation {words}") from None
    if args.json:
        keys = ("mean_time", "exit_probability", "truncation_error", "rounding_error")
        given = {"model": network.name, "initial": {k: int(n) for k, n in network.initial.items()}}
        found = {key: getattr(result, key) for key in keys} | {"states": result.state_count}
        print(json.dumps(given | found, indent=2))
        return
    print(f"{network.name}, from {network.format_state(network.initial_state)}")
    ends = {
        key: f"{key} is 0" if key in network.species else key for key in result.exit_probability
    }
    if ends.keys() <= {*network.species}:
        print(f"Mean time until {' or '.join(ends)} is 0: {result.mean_time:.7g}")
    else:
        print(f"Mean time until {' or '.join(ends.values())}: {result.mean_time:.7g}")
    for key, probability in result.exit_probability.items():
        verb = "is lost" if key in network.species else "is reached"
        print(f"  {key} {verb} first with probability {probability:.7g}")
    print(
        f"Solved on {result.state_count:,} states. The error is at most about "
        f"{result.truncation_error + result.rounding_error:.0e}, relative for the time and "
        "absolute for the probabilities."
    )


def _usual_ends(network: Network) -> list[str]:
    if has_phases(network):
        return ["E", "R"]
    if len(network.species) > 1:
        raise InputError(f"say with --until which loss ends a run: {', '.join(network.species)}")
    return list(network.species)
