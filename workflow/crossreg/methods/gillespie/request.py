"""What a caller asks of the simulator, checked before any run starts."""

import math
import secrets
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from crossreg.arguments import real, reals, refusal, rising_times, whole
from crossreg.errors import InputError
from crossreg.memory import shortage
from crossreg.methods.gillespie.kicks import Treatment, treatment_of
from crossreg.methods.gillespie.rows import Rows, columns_of, common_length, require_sensible
from crossreg.model.conditions import conditions_of
from crossreg.model.expression import Expr
from crossreg.model.network import Network
from crossreg.table import Columns

Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None
# A seed that we choose survives being stored as a double, in JSON or in a spreadsheet's formula.
_SEEDS = 2**53
_LAST_RUN = 2**62
_SURELY_FREE_MEGABYTES = 20


class Request(NamedTuple):
    rows: Rows
    t_end: float
    key: Sequence[int]
    runs: range
    times: np.ndarray
    treatment: Treatment
    watched: Collection[str]  # a run stops when one of these is lost
    stop: Expr | None  # or when this is true

    def of_runs(self, span: slice) -> "Request":
        treatment = self.treatment.of_runs(span)
        return self._replace(rows=self.rows[span], runs=self.runs[span], treatment=treatment)


def checked_request(
    network: Network,
    *,
    t_end: Any,
    key: Sequence[int],
    runs: Any = None,
    times: Any = (),
    kicks: Any = (),
    stop_on_extinction: Any = (),
    stop_when: Any = (),
    parameters: Any = None,
    initial: Any = None,
) -> Request:
    """From the arguments of `simulate`."""
    t_end = end_time(t_end)
    times = rising_times(() if times is None else times, "sample times", t_end)
    watched = network.named_species(stop_on_extinction, "stop_on_extinction")
    stops = list(conditions_of(network, stop_when, "stop_when").values())
    treatment = treatment_of(kicks, network, t_end)
    for name in network.species:
        if hasattr(parameters, "items") and name in parameters:
            raise InputError(f"parameters: '{name}' is a species, so it belongs in `initial`")
    parameters = columns_of(parameters, "parameters", network.parameters, "parameter")
    initial = columns_of(initial, "initial", network.species, "species")
    labelled = {f"parameters['{key}']": column for key, column in parameters.items()}
    labelled |= {f"initial['{key}']": column for key, column in initial.items()}
    for (kick, kind, species), dose in treatment.doses.items():
        labelled[f"kicks[{kick}].{('keep', 'add')[kind]}['{network.species[species]}']"] = dose
    indices, span = _runs_and_rows(runs, common_length(labelled))

    def of_runs(columns: Columns) -> Columns:
        shape = len(indices)
        return {k: x[span] if x.ndim else np.broadcast_to(x, shape) for k, x in columns.items()}

    rows = Rows(network, len(indices), of_runs(parameters), of_runs(initial))
    stop = reduce(partial(Expr, "max"), stops) if stops else None
    request = Request(rows, t_end, key, indices, times, treatment.of_runs(span), watched, stop)
    _require_memory(request)
    # Otherwise the first rates may never be used.
    is_plain = not (network.events or network.depends_on_time or 0 in treatment.times)
    require_sensible(rows, span.start, fires_at_once=is_plain and t_end > 0)
    return request


def _runs_and_rows(runs: Any, rows: int | None) -> tuple[range, slice]:
    """A range of runs takes its part of a longer table, or else comes with its own rows."""
    indices = run_indices((rows or 1) if runs is None else runs)
    if rows in (None, len(indices)):
        return indices, slice(0, len(indices))
    if rows is not None and rows >= indices.stop and np.iterable(runs):
        return indices, slice(indices.start, indices.stop)
    raise InputError(
        f"there are {rows} rows, but runs is {indices if np.iterable(runs) else len(indices)}. "
        "Each run takes one row: leave `runs` out, or repeat the rows, as with np.repeat"
    )


def end_time(t_end: Any) -> float:
    if not 0 <= (time := real(t_end, "t_end")) < math.inf:
        raise InputError(f"t_end must be finite and not negative, not {time}")
    return time


def chosen_seed(seed: Any) -> int:
    """The seed itself, or one drawn from a NumPy generator, or for None from the system."""
    if seed is None:
        return secrets.randbelow(_SEEDS)
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(_SEEDS, dtype=np.int64))
    if isinstance(seed, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(_SEEDS))
    try:
        return whole(seed, "seed")
    except InputError:
        wanted = "a whole number that is not negative, a NumPy generator or None"
        raise refusal("the seed", wanted, seed) from None


def run_indices(runs: Any) -> range:
    indices = runs if isinstance(runs, range) else range(0)
    with suppress(InputError, TypeError):
        if not hasattr(runs, "__len__") or getattr(runs, "ndim", 1) == 0:
            indices = range(whole(runs, "runs"))
        elif not isinstance(runs, range | str):
            listed = reals(runs, "runs")
            if listed.ndim == 1 and listed.size and np.all(np.diff(listed) == 1):
                indices = range(first := whole(listed[0], "runs"), first + len(listed))
    if not 0 <= indices.start < indices.stop <= _LAST_RUN or indices.step != 1:
        raise refusal("runs", "a positive whole number, or a range of consecutive indices", runs)
    return indices


def _require_memory(request: Request) -> None:
    network, runs, samples = request.rows.network, len(request.runs), len(request.times)
    sampled, of_a_run = len(network.variables) + len(network.outputs), len(network.species) + 3
    megabytes = 8e-6 * runs * (samples * sampled + of_a_run)
    if megabytes > _SURELY_FREE_MEGABYTES and (lack := shortage(megabytes)):
        raise InputError(
            f"an ensemble of {runs:,} runs with {samples:,} sample times needs {lack}. Take fewer "
            "samples, or simulate it in parts, as with runs=range(0, 1000) and then "
            "runs=range(1000, 2000), which give the same runs. The command `crossreg simulate "
            "--out FILE` does that, and streams the parts to a file"
        )
