"""Compare crossreg with libRoadRunner on a folder of SBML files, such as a sample of BioModels.

For each file that loads, the start and the solution of the rate equations must agree, and a state
that libRoadRunner comes to rest at must be among the fixed points.
"""

import argparse
import logging
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import libsbml
import numpy as np

import crossreg

# A file names no time scale, so the first unit of time is looked at closely.
TIMES = np.union1d(np.linspace(0, 100, 101), np.geomspace(1e-3, 1, 10))
# Of a species' largest amount.
SOLUTION_TOLERANCE = 1e-4
REST_TIMES, REST_TOLERANCE = (1e3, 1e5, 1e7, 1e9), 1e-3
LEAST_FRACTION_THAT_LOADS = 0.67
AGREES, DIFFERS, UNCHECKED = "agrees", "DIFFERS", "-"


class Outcome(NamedTuple):
    refusal: str = ""
    start: str = UNCHECKED
    solution: str = UNCHECKED
    rest: str = UNCHECKED  # also if libRoadRunner does not come to rest


class Peer:
    def __init__(self, path: Path, network: crossreg.Network, with_events: bool) -> None:
        import roadrunner

        roadrunner.Logger.disableLogging()
        document = libsbml.readSBML(str(path))
        model = document.getModel()
        if not with_events:
            model.getListOfEvents().clear()
        self.runner: Any = roadrunner.RoadRunner(libsbml.writeSBMLToString(document))
        self.species = [key if model.getSpecies(key) else "t" for key in network.species]
        self.unit = network.smallest_amount

    def solve(self, times: np.ndarray, tolerance: float, max_step: float = 0) -> np.ndarray:
        """Amounts [time, species]; NaN if it fails."""
        integrator = self.runner.integrator
        for fraction in (1e-6, 1):  # of the smallest amount, that counts as nothing
            self.runner.resetAll()
            integrator.relative_tolerance = tolerance
            integrator.absolute_tolerance = fraction * tolerance * self.unit
            integrator.maximum_num_steps, integrator.maximum_time_step = 200_000, max_step
            with suppress(RuntimeError):
                return np.array(self.runner.simulate(times=times.tolist(), selections=self.species))
        return np.full((len(times), len(self.species)), np.nan)

    def is_balanced(self) -> bool:
        """Where it stands. A vast store that is drawn on changes too little to be seen."""
        changes = np.array(self.runner.getFullStoichiometryMatrix())
        rates = np.array(self.runner.getReactionRates())
        turnover = np.abs(changes) @ np.abs(rates)
        return bool(np.all(np.abs(changes @ rates) <= 1e-4 * turnover + 1e-9 * self.unit))


def check(path: Path) -> Outcome:
    logging.getLogger("crossreg").setLevel(logging.ERROR)
    try:
        network = crossreg.load_model(path)
    except crossreg.InputError as error:
        return Outcome(refusal=str(error).removeprefix(f"{path}: "))
    try:
        peer = Peer(path, network, with_events=True)
    except RuntimeError:
        return Outcome()
    start = [peer.runner[key] for key in peer.species]
    same_start = np.allclose(crossreg.solve_ode(network, [0])[0], start, rtol=1e-9, atol=0)
    solution = _compare_solutions(network, peer)
    if network.events:
        peer = Peer(path, network, with_events=False)
    rest = UNCHECKED if network.depends_on_time else _compare_rest(network, peer)
    return Outcome("", AGREES if same_start else DIFFERS, solution, rest)


def _compare_solutions(network: crossreg.Network, peer: Peer) -> str:
    """For as long as libRoadRunner agrees with itself at two tolerances: a model may be chaotic."""
    rough, fine = (peer.solve(TIMES, tolerance, max_step=0.01) for tolerance in (1e-9, 1e-11))
    allowed = SOLUTION_TOLERANCE * np.abs(fine).max(axis=0) + 1e-14 * peer.unit
    trusted = int(np.cumprod(np.all(np.abs(rough - fine) <= allowed, axis=1)).sum())
    if trusted < 2:
        return UNCHECKED
    try:
        ours = crossreg.solve_ode(network, TIMES[:trusted])
    except crossreg.SimulationError:
        return DIFFERS
    return AGREES if np.all(np.abs(ours - fine[:trusted]) <= allowed) else DIFFERS


def _compare_rest(network: crossreg.Network, peer: Peer) -> str:
    for horizon in REST_TIMES:
        path = peer.solve(np.append(0, horizon * np.geomspace(1e-6, 1, 61)), 1e-10)
        if np.isnan(path).any():
            break
        state, floor = path[-1], 1e-7 * np.abs(path).max(axis=0) + 1e-14 * peer.unit
        # At rest: no change over the last nine tenths of the time.
        if np.all(np.abs(path[-11:] - state) <= 1e-7 * np.abs(state) + floor / 10):
            if np.any(state < -floor) or not peer.is_balanced():
                continue
            allowed = REST_TOLERANCE * np.abs(state) + 10 * floor
            points = crossreg.fixed_points(network)
            is_listed = any(np.all(np.abs(point.state - state) <= allowed) for point in points)
            return AGREES if is_listed else DIFFERS
    return UNCHECKED


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    files = sorted(args.folder.glob("*.xml"))
    if not files:
        parser.error(f"{args.folder} holds no .xml file")
    print(f"{'file':<20}{'start':<10}{'solution':<10}resting state")
    outcomes = []
    with ProcessPoolExecutor(2) as pool:
        for path, outcome in zip(files, pool.map(check, files), strict=True):
            cells = "".join(f"{cell:<10}" for cell in outcome[1:]).rstrip()
            print(f"{path.stem:<20}{f'refused: {outcome.refusal}' if outcome.refusal else cells}")
            outcomes.append(outcome)
    loaded = [outcome for outcome in outcomes if not outcome.refusal]
    print(f"{len(loaded)} of {len(files)} load")
    for column in Outcome._fields[1:]:
        counts = Counter(getattr(outcome, column) for outcome in loaded)
        print(
            f"{column}: {counts[AGREES]} agree, {counts[DIFFERS]} differ, "
            f"{counts[UNCHECKED]} unchecked"
        )
    return int(
        len(loaded) < LEAST_FRACTION_THAT_LOADS * len(files)
        or any(DIFFERS in outcome for outcome in loaded)
    )


if __name__ == "__main__":
    sys.exit(main())
