"""A model's events in the mean field, made as `gillespie/triggers.py` makes them in a run."""

from collections import deque

import numpy as np

from crossreg.errors import SimulationError
from crossreg.model.events import LONGEST_CASCADE
from crossreg.model.expression import TIME, Evaluator, nodes
from crossreg.model.network import Network


class EventMaker:
    """`values` are those of the network's variables."""

    def __init__(self, network: Network, triggered: np.ndarray | None) -> None:
        self.network, events = network, network.events
        at_first = [event.initially_true for event in events]
        self.triggered = np.array(at_first if triggered is None else triggered, bool)
        triggers = [event.trigger for event in events]
        # A trigger such as 5 < X < 6 can come and go within a step; its comparisons cannot.
        comparisons = [node for node in nodes(triggers) if node.op in ("lt", "le")]
        self._conditions = Evaluator([*triggers, *comparisons])
        self._assigned = [Evaluator(list(event.assignments.values())) for event in events]

    def conditions(self, time: float, values: np.ndarray) -> list[bool]:
        """The triggers, then the comparisons in them."""
        return list(self._conditions(self._named(time, values)) != 0)

    def make(self, time: float, values: np.ndarray) -> np.ndarray:
        """The values after all that triggers here."""
        events, values = self.network.events, values.copy()
        queues: list[deque[np.ndarray]] = [deque() for _ in events]
        for _ in range(LONGEST_CASCADE):
            named = self._named(time, values)
            holding = np.array(self.conditions(time, values)[: len(events)], bool)
            for i, event in enumerate(events):
                if holding[i] and not self.triggered[i]:
                    queues[i].append(self._assigned[i](named))
                if not (holding[i] or event.persistent):
                    queues[i].clear()
            self.triggered = holding
            if not any(queues):
                return values
            i = next(i for i, queue in enumerate(queues) if queue)
            early, event = queues[i].popleft(), events[i]
            targets = [self.network.variables.index(key) for key in event.assignments]
            values[targets] = early if event.values_from_trigger_time else self._assigned[i](named)
        raise SimulationError(f"event '{event.name}' is set off endlessly at t = {time:g}")

    def _named(self, time: float, values: np.ndarray) -> dict[str, float]:
        variables = dict(zip(self.network.variables, values, strict=True))
        return {**self.network.parameters, **variables, TIME: time}
