"""Stopping a run that explodes, long before it has made the events that would show it."""

import time

import numpy as np

from crossreg.errors import SimulationError
from crossreg.methods.gillespie.request import Request
from crossreg.methods.gillespie.work import ADD, KEEP, Work, busy_lanes
from crossreg.model.expression import TIME, Evaluator

# The clock decides only when a run is looked at, and the runs that it stops would take days.
FIRST_LOOK_SECONDS = 3.0
_HOPELESS_EVENTS = 1e13
# The mean field is trusted for a count from here on, and has to grow by this factor.
_LARGE_COUNT, _EXPLOSIVE_GROWTH = 1000, 100


class GrowthWatch:
    """Forecasts the rest of a long run with the mean field."""

    def __init__(self, request: Request, w: Work) -> None:
        self.network_of, self.stop, self.w = request.rows.network_of, request.stop, w
        self.runs, self.since = np.full(len(w.run), -1), np.zeros(len(w.run))
        self.next_look = FIRST_LOOK_SECONDS

    def check(self) -> None:
        w, now = self.w, time.monotonic()
        self.since[self.runs != w.run], self.runs = now, w.run.copy()
        old = [lane for lane in busy_lanes(w) if now - self.since[lane] >= self.next_look]
        if old:
            self.next_look *= 1.5
            self._forecast(max(old, key=lambda lane: w.history[-1, 1 : 1 + w.species, lane].max()))

    def _forecast(self, lane: int) -> None:
        from crossreg.methods.ode.solution import Solver

        network, w = self.network_of(self.w.run[lane]), self.w
        start, *values = w.history[-1, : 1 + len(network.variables), lane]
        counts = np.array(values[: w.species])
        if counts.max() < _LARGE_COUNT:
            return
        # Up to the next kick, in steps that resolve an explosion at any time scale.
        pause = w.next_pause[lane]
        while not w.is_end[pause] and _spares_all(w.effects[pause]):
            pause += 1
        fractions = np.union1d(np.linspace(0, 1, 2001), np.geomspace(1e-12, 1, 2001))
        times = start + fractions * (w.pauses[pause] - start)
        solver = Solver(network, tolerance=1e-6, max_steps=20_000)
        path = solver.follow(times, start, np.array(values), w.triggered[:, lane] != 0)
        # A watched species that dies out ends the run, and so does its condition.
        goes_on = np.all(path[:, : w.species] >= w.floors[: w.species] + 0.5, axis=1)
        if self.stop:
            named = {**network.parameters, **dict(zip(network.variables, path.T, strict=True))}
            goes_on &= Evaluator([self.stop])(named)[:, 0] == 0
        reached = int(np.cumprod(goes_on).sum())
        times, path = times[:reached], path[:reached]

        variables = dict(zip(network.variables, path.T, strict=True))
        totals = Evaluator(network.rates_in_run)({**network.parameters, **variables, TIME: times})
        with np.errstate(over="ignore", invalid="ignore"):
            totals = np.nansum(totals, axis=1)
            events = np.cumsum(np.minimum(totals[1:], totals[:-1]) * np.diff(times))
        is_unstopped = goes_on[: solver.samples].all()
        if solver.blew_up and self.stop:
            last = dict(zip(network.variables, solver.values, strict=False))
            is_unstopped &= not Evaluator([self.stop])({**network.parameters, **last})[0]
        if solver.blew_up and is_unstopped:
            peak, until = solver.values[: w.species], solver.time
        elif np.any(events > _HOPELESS_EVENTS):
            peak, until = (
                path[:, : w.species].max(axis=0),
                times[1 + np.argmax(events > _HOPELESS_EVENTS)],
            )
        else:
            return
        growth = np.where(counts >= _LARGE_COUNT, np.minimum(peak, 1e300) / counts.clip(min=1), 0)
        if growth.max() >= _EXPLOSIVE_GROWTH:
            i = int(growth.argmax())
            raise SimulationError(
                f"{network.species[i]} explodes: it has reached {counts[i]:.3g} (run "
                f"{w.first_run + w.run[lane]}, t = {start:.6g}), and by the mean field the run "
                f"would take more than {_HOPELESS_EVENTS:.0e} events before t = {until:.4g}; "
                "end it sooner, or limit the growth"
            )


def _spares_all(effects: np.ndarray) -> bool:
    """Whether a pause cannot stop an explosion. Cells that are added may be its predators."""
    return bool(effects[KEEP].min() == effects[KEEP].max() >= 1 and not effects[ADD].any())
