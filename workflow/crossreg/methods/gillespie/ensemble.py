"""An ensemble of exact stochastic runs."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from crossreg.arguments import whole
from crossreg.errors import InputError, require_known
from crossreg.io.progress import Progress, reporter
from crossreg.io.summaries import listed, summary
from crossreg.methods.gillespie.expectation import Origin
from crossreg.methods.gillespie.kicks import Kick
from crossreg.methods.gillespie.request import Request, Seed, checked_request, chosen_seed
from crossreg.methods.gillespie.runner import MAX_LANES, Runner, empty_results
from crossreg.methods.gillespie.streams import Stream, stream_key
from crossreg.methods.gillespie.uniformisation import DIRECT, starts_uniformized
from crossreg.methods.gillespie.work import Results
from crossreg.model.expression import TIME, Evaluator
from crossreg.model.network import Network, require_network
from crossreg.table import Table

if TYPE_CHECKING:
    from crossreg.figures.ensemble import Axes
    from crossreg.table import DataFrame


@dataclass(frozen=True, repr=False)
class Ensemble:
    """Stochastic runs, as `simulate` returns them. `ensemble["X"]` gives one species' samples.

    A run that stopped keeps its last state in all later samples.

    Attributes
    ----------
    species : their names, in the order of the last axis of `samples` and `final`.
    runs : the indices of the runs.
    times : the sample times.
    samples : counts [run, time, species].
    outputs : what the model derives from its state, by name, each [run, time].
    final : the counts [run, species] at the end of each run.
    end_time : for each run, when it stopped, or else `t_end`.
    stopped : for each run, whether it met a condition before `t_end`.
    events : how many each run had. With time in the rates, rejected candidates count too.
    lane_use : the fraction of the simulator's steps that made an event.
    seed : gives these runs again, also if `simulate` chose it.
    parameters : the values that were given run by run.

    Examples
    --------
    >>> model = crossreg.cross_regulation(a=100, q_e=0.01, q_r=0.005).with_initial(E=133, R=245)
    >>> runs = crossreg.simulate(model, t_end=10, runs=20, seed=1, times=range(11))
    >>> list(runs.to_pandas().columns)
    ['run', 'time', 'E', 'R']
    """

    species: tuple[str, ...]
    runs: range
    times: np.ndarray
    samples: np.ndarray
    outputs: dict[str, np.ndarray]
    final: np.ndarray
    end_time: np.ndarray
    stopped: np.ndarray
    events: np.ndarray
    lane_use: float
    seed: int | None = None
    parameters: dict[str, np.ndarray] = field(default_factory=dict)
    _origin: Origin | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        runs, spread = len(self.runs), self.final.std(axis=0, ddof=len(self.runs) > 1)
        ends = zip(self.species, self.final.mean(axis=0), spread, strict=True)
        model = f" of {self._origin.network.name}" if self._origin else ""
        span = f" from t = {self.times[0]:g} to {self.times[-1]:g}" if len(self.times) else ""
        return summary(
            f"Ensemble: {runs:,} run(s){model}, seed {self.seed}",
            {
                "samples": f"{len(self.times):,} of each run{span}",
                "at the end": listed(f"{key} = {x:.5g} ± {sd:.2g}" for key, x, sd in ends),
                "": "(mean ± standard deviation)",
                "stopped early": f"{self.stopped.sum():,}" if self.stopped.any() else "",
                "given run by run": listed(self.parameters),
                "events": f"{self.events.sum():,}",
            },
        )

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

    def to_pandas(self) -> DataFrame:
        """A DataFrame with the columns run, time, the species, the model's outputs, and any
        parameters that were given for each run."""
        check_long_form(keys := [*self.species, *self.outputs])
        check_long_form(self.parameters, "parameter")
        return Table(self.long_form(keys)).to_pandas()

    def mean_field(self) -> np.ndarray:
        """The solution of the rate equations from the same start, under the same kicks.

        Returns
        -------
        Counts [time, species], at the sample times.

        Raises
        ------
        InputError
            If the runs differ in their values, or have kicks as well as events or time in rates.
        """
        self._require_samples()
        if not self._origin:
            raise InputError("only an ensemble from `simulate` has a mean field")
        return self._origin.mean_field(self.times)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        species: str | Sequence[str] | None = None,
        runs: int = 5,
        mean_field: bool = False,
    ) -> Axes:
        """Draw a few runs against time, with the mean and standard deviation of all of them.

        Parameters
        ----------
        ax : matplotlib axes to draw on. Without them, a new figure is made.
        species : one name or several. By default all species, up to six.
        runs : how many of the runs to draw as thin lines.
        mean_field : whether to add the solution of the rate equations.

        Returns
        -------
        The matplotlib axes.

        Raises
        ------
        InputError
            If the runs have no samples, or a mean field is asked for and they have none.

        Examples
        --------
        >>> model = crossreg.cross_regulation(a=100, q_e=0.01, q_r=0.005).with_initial(E=133, R=245)
        >>> runs = crossreg.simulate(model, t_end=10, runs=20, seed=1, times=range(11))
        >>> ax = runs.plot(mean_field=True)
        """
        from crossreg.figures.ensemble import plot_together

        keys = (
            self.species if species is None else [species] if isinstance(species, str) else species
        )
        samples, shown = {key: self[key] for key in keys}, whole(runs, "runs")
        solved = dict(zip(self.species, self.mean_field().T, strict=True)) if mean_field else {}
        return plot_together(ax, self.times, samples, shown, solved)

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
    progress: Progress = None,
    tight_bounds: bool = False,
    method: str = DIRECT,
    parameters: Any = None,
    initial: Any = None,
    stop_when: str | Collection[str] | None = None,
    cores: int = 1,
) -> Ensemble:
    """Simulate exact stochastic runs of a model, one birth or death at a time.

    A run is determined by `seed`, `stream`, `method` and its index. It does not depend on the other
    runs, or on `cores` and `lanes`. All times are in the unit of the model's rates.

    Parameters
    ----------
    network : the model. Runs start from its initial counts.
    t_end : the time at which runs end.
    seed : a whole number. For None or a NumPy generator, one is drawn and kept in the result.
    runs : how many, or a range of run indices. By default one, or one for each row of values.
    times : when to record the counts, such as `np.linspace(0, t_end, 101)`. A sample shows the
        state after all events and kicks up to and including its time.
    kicks : treatments, each a `Kick`.
    stop_on_extinction : names of species. A run stops as soon as one of them has no cells.
    stream : labels that give these runs random numbers of their own under the same seed.
    lanes : how many runs a core advances together. It changes only the speed.
    progress : True for a progress bar. A function is instead called with the runs' worth of work
        that was done since its last call.
    tight_bounds : for rates with tall, brief pulses in time. It is quicker there, and gives other
        runs for a seed.
    method : "direct" is Gillespie's. "uniformized" is as exact, quicker, and gives other runs.
    parameters : values for each run, as arrays by name or a DataFrame. Run i takes row i.
    initial : starting counts that differ between runs, in the same way.
    stop_when : a condition such as "X >= 365", or several. A run stops when one becomes true.
    cores : how many cores to use, at most.

    Returns
    -------
    An `Ensemble`.

    Raises
    ------
    InputError
        If an argument cannot be used, or the result would not fit in memory.
    SimulationError
        If a run cannot go on, for example because a rate turns negative.

    Examples
    --------
    >>> model = crossreg.cross_regulation(a=100, q_e=0.01, q_r=0.005).with_initial(E=133, R=245)
    >>> runs = crossreg.simulate(model, t_end=10, runs=100, seed=1, times=range(11), cores=2)
    >>> runs["E"].shape
    (100, 11)
    """
    cores = min(whole(cores, "cores", 1), os.cpu_count() or 1)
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
    is_uniformized, results = starts_uniformized(network, method), empty_results(request)
    with reporter(progress, len(request.runs)) as report:
        runner = Runner(is_uniformized, tight_bounds, lanes, report)
        if cores > 1:
            from crossreg.methods.gillespie.threads import run_on_threads

            run_on_threads(runner, request, results, cores)
        else:
            runner.fill(request, results)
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
        _origin=Origin.of(request),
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
