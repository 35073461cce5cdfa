"""Why the kernel gave up, in words."""

import numpy as np

from crossreg.errors import SimulationError
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.thinning import WINDOW, bounds_of
from crossreg.model.expression import TIME, Evaluator, Expr, name
from crossreg.model.network import Network


def explain(network: Network, w: work.Work) -> SimulationError:
    failure, lane, at = w.counters[[work.FAILURE, work.FAILED_LANE, work.FAILED_AT]]
    rates, rows = network.guard(network.rates_in_run, network.variables), w.history[:, :, lane]
    row = w.point[:-1] if failure in (work.BAD_ASSIGNMENT, work.ENDLESS_EVENTS) else rows[at]
    time = row[0]

    def evaluate(roots: list[Expr], t: float, values: np.ndarray) -> np.ndarray:
        variables = dict(zip([*network.variables, WINDOW], values, strict=False))
        return Evaluator(roots)({**network.parameters, **variables, TIME: t})

    def place(values: np.ndarray) -> str:
        state = network.format_state(values[: w.species])
        return f"at {state} (run {w.first_run + w.run[lane]}, t = {time:.6g})"

    if failure == work.ENDLESS_EVENTS:
        return SimulationError(
            f"event '{network.events[at].name}' is set off endlessly {place(row[1:])}"
        )
    if failure == work.BAD_ASSIGNMENT:
        event, variable = w.assignments[at]
        return SimulationError(
            f"event '{network.events[event].name}' sets {network.variables[variable]} to "
            f"{w.saved[w.made[event], at]:g} {place(row[1:])}; "
            "a count must be a whole number from 0 on"
        )
    if failure == work.HUGE_COUNT:
        species = network.species[int(np.argmax(row[1 : 1 + w.species] >= w.ceilings))]
        return SimulationError(
            f"the count of {species} reaches 2^53 {place(row[1:])}; larger counts are not exact"
        )
    if failure == work.NEGATIVE_COUNT:
        before, change = rows[at - 1, 1:], (row - rows[at - 1])[1 : 1 + w.species]
        fired = np.all(change == network.stoichiometry.T, axis=1) & (
            evaluate(rates, time, before) > 0
        )
        names = " or ".join(f"'{network.reactions[j].name}'" for j in np.flatnonzero(fired))
        negative = network.species[int(np.argmin(row[1 : 1 + w.species]))]
        return SimulationError(
            f"reaction {names} made {negative} negative when it fired {place(before)}; "
            "a rate must be 0 when a reactant is missing"
        )

    values = w.rates[1:]
    if w.is_thinned and np.isfinite(w.rates[0]):
        time = w.point[-1]
    elif w.is_thinned and _first_bad(values := evaluate(rates, time, row[1:])) is None:
        bounds = bounds_of(network, name(TIME) + name(WINDOW), tight=True)
        j = _first_bad(np.abs(evaluate(bounds, time, row[1:]))) or 0
        return SimulationError(
            f"reaction '{network.reactions[j].name}' depends on time and has no finite bound "
            f"{place(row[1:])}, so it cannot be simulated exactly"
        )
    j = _first_bad(values) or 0
    return SimulationError(
        f"reaction '{network.reactions[j].name}' has the rate {values[j]:g} {place(row[1:])}; "
        "rates and their sum must be finite and not negative"
    )


def _first_bad(rates: np.ndarray) -> int | None:
    with np.errstate(all="ignore"):
        bad = np.flatnonzero(~((rates >= 0) & np.isfinite(np.cumsum(rates))))
    return int(bad[0]) if len(bad) else None
