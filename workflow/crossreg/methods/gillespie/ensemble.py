"""An ensemble of exact stochastic runs."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crossreg.arguments import require_callback, whole
from crossreg.errors import InputError, require_known
from crossreg.methods.gillespie.kicks import Kick
from crossreg.methods.gillespie.request import Request, Seed, checked_request, chosen_seed
from crossreg.methods.gillespie.runner import MAX_LANES, Runner
from crossreg.methods.gillespie.streams import Stream, stream_key
from crossreg.methods.gillespie.uniformisation import DIRECT, starts_uniformized
from crossreg.methods.gillespie.work import Results
from crossreg.model.expression import TIME, Evaluator
from crossreg.model.network import Network, require_network
from crossreg.table import Table


@dataclass(frozen=True)
class Ensemble:
    """Results by run. A run that stopped keeps its last state in all later samples."""

    species: tuple[str, ...]
    runs: range
    times: np.ndarray
    samples: np.ndarray  # [run, time, species]
    outputs: dict[str, np.ndarray]  # [run, time], for what the model derives from its state
    final: np.ndarray  # [run, species]
    end_time: np.ndarray  # the first-passage time where `stopped`, else t_end
    stopped: np.ndarray
    events: np.ndarray  # with rates that depend on time, rejected candidates count too
    lane_use: float  # events over the steps that the lanes took
    seed: int | None = None  # gives these runs again, also if `simulate` chose it
    parameters: dict[str, np.ndarray] = field(default_factory=dict)  # [run], if given run by run

    def __getitem__(self, species: str) -> np.ndarray:
        """The samples of one species or output, [run, time]."""
        require_known([species], [*self.species, *self.outputs], "species")
        self._require_samples()
        if species in self.outputs:
            return self.outputs[species]
        return self.samples[:, :, self.species.index(species)]

    def long_form(self, keys: Iterable[str]) -> dict[str, np.ndarray]:
        """Columns with a row for each run and time. The runs' own parameters come last."""
        sampled = {key: self[key].ravel() for key in keys}
        own = {key: values for key, values in self.parameters.items() if key not in sampled}
        return {
            "run": np.repeat(self.runs, len(self.times)),
            "time": np.tile(self.times, len(self.runs)),
            **sampled,
            **{key: np.repeat(values, len(self.times)) for key, values in own.items()},
        }

    def to_pandas(self) -> Any:
        """A DataFrame with the columns run, time, the species, the model's outputs, and any
        parameters that were given for each run."""
        check_long_form(keys := [*self.species, *self.outputs])
        check_long_form(self.parameters, "parameter")
        return Table(self.long_form(keys)).to_pandas()

    def _require_samples(self) -> None:
        if not len(self.times):
            raise InputError(
                "these runs have no samples: give `simulate` the sample `times`, or read `final`"
            )


def check_long_form(keys: Iterable[str], kind: str = "species") -> None:
    if clash := {"run", "time"}.intersection(keys):
        raise InputError(f"a {kind} named '{clash.pop()}' clashes with a column of the table")


def simulate(
    network: Network,
    *,
    t_end: float,
    seed: Seed,
    runs: int | range | None = None,
    times: ArrayLike = (),
    kicks: Sequence[Kick | tuple[float, float]] = (),
    stop_on_extinction: Collection[str] = (),
    stream: Stream = (),
    lanes: int | None = None,
    progress: Callable[[float], object] | None = None,
    tight_bounds: bool = False,
    method: str = DIRECT,
    parameters: Any = None,
    initial: Any = None,
    stop_when: str | Collection[str] | None = None,
) -> Ensemble:
    """Simulate `runs` (a number, or a range of run indices) from the network's initial state.

    A run is determined by `seed`, the labels in `stream` and its index. For None or a NumPy
    generator a seed is drawn, and kept as the ensemble's `seed`. A sample shows the state
    after all events and kicks up to and including its time. A run stops as soon as a species in
    `stop_on_extinction` has no cells. `progress` is called with the runs' worth of work done since
    its last call. With `tight_bounds`, rates that depend on time are thinned with adaptive bounds
    from the start, which is quicker for tall pulses and gives other runs for a seed. The
    `method` "uniformized" is as exact as "direct" and quicker, and gives other runs for a seed too.

    `parameters` and `initial` give each run values of its own, as arrays by name or a DataFrame.
    Run i takes row i, and `runs` defaults to the number of rows, or else to 1. `stop_when` is a
    condition such as "X >= 365", or several: a run stops at the event that makes one of them true.
    """
    require_callback(progress)
    if lanes is not None and (lanes := whole(lanes, "lanes", 1)) > MAX_LANES:
        raise InputError(f"lanes must be from 1 to {MAX_LANES}, not {lanes}")
    request = checked_request(
        require_network(network),
        t_end=t_end,
        key=stream_key(seed := chosen_seed(seed), stream),
        runs=runs,
        times=times,
        kicks=kicks,
        stop_on_extinction=stop_on_extinction,
        stop_when=stop_when,
        parameters=parameters,
        initial=initial,
    )
    runner = Runner(starts_uniformized(network, method), tight_bounds, lanes, progress)
    results = runner.run(request)
    return Ensemble(
        species=network.species,
        runs=request.runs,
        times=request.times,
        samples=results.samples,
        outputs=_outputs(request, results),
        final=results.final,
        end_time=results.end_time,
        stopped=results.stopped.view(bool),
        events=results.events,
        lane_use=int(results.events.sum()) / runner.steps,
        seed=seed,
        parameters=request.rows.parameters,
    )


def _outputs(request: Request, results: Results) -> dict[str, np.ndarray]:
    network = request.rows.network
    if not network.outputs:
        return {}
    paths = [*np.moveaxis(results.samples, -1, 0), *np.moveaxis(results.parameter_samples, -1, 0)]
    named = {key: np.asarray(value)[..., None] for key, value in request.rows.values.items()}
    named |= dict(zip(network.variables, paths, strict=True))
    values = Evaluator(list(network.outputs.values()))({**named, TIME: request.times})
    return dict(zip(network.outputs, np.moveaxis(values, -1, 0), strict=True))
