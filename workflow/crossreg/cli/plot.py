"""What `crossreg simulate --plot` keeps of the runs as they go by."""

from pathlib import Path

import numpy as np

from crossreg.errors import SimulationError
from crossreg.methods.gillespie.ensemble import Ensemble
from crossreg.model.network import Network
from crossreg.table import Columns, Table

_RUNS_SHOWN, _DPI = 5, 200


class Plot:
    def __init__(self, network: Network, times: np.ndarray, has_mean_field: bool = True) -> None:
        self.network, self.times, self.runs = network, times, 0
        self.has_mean_field = has_mean_field
        self.shown: list[np.ndarray] = []
        self.sums = np.zeros((2, len(times), len(network.species)))

    def add(self, batch: Ensemble) -> None:
        self.shown += list(batch.samples[: _RUNS_SHOWN - len(self.shown)].copy())
        # Sums about the first run, so that large counts do not cancel in the variance.
        change = 1.0 * (batch.samples - self.shown[0])
        self.sums += [change.sum(axis=0), (change**2).sum(axis=0)]
        self.runs += len(change)

    def save(self, path: Path) -> None:
        from crossreg.figures.ensemble import draw
        from crossreg.figures.output import render

        metadata = {"settings": {"runs": self.runs}}
        frames = {key: Table(table, metadata).to_pandas() for key, table in self.tables().items()}
        render(draw, frames, [path], _DPI, "simulate")

    def tables(self) -> dict[str, Columns]:
        from crossreg.methods.ode.solution import solve_ode

        def table(times: np.ndarray, states: np.ndarray) -> Columns:
            return {"time": times, **dict(zip(self.network.species, states.T, strict=True))}

        times, (total, squares) = self.times, self.sums
        variance = (squares - total**2 / self.runs).clip(min=0) / max(1, self.runs - 1)
        solved = {}
        try:
            if self.has_mean_field:
                solved["mean_field"] = table(times, solve_ode(self.network, times))
        except SimulationError:
            solved["mean_field"] = table(times[:0], total[:0])
        numbers = np.repeat(np.arange(len(self.shown)), len(times))
        return {
            "runs": {
                "run": numbers,
                **table(np.tile(times, len(self.shown)), np.vstack(self.shown)),
            },
            "mean": table(times, self.shown[0] + total / self.runs),
            "spread": table(times, np.sqrt(variance)),
            **solved,
        }
