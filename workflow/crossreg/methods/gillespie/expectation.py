"""The mean field of an ensemble: the solution without noise, under the same treatments."""

from typing import NamedTuple

import numpy as np

from crossreg.errors import InputError
from crossreg.methods.gillespie.kicks import Treatment
from crossreg.methods.gillespie.request import Request
from crossreg.methods.gillespie.work import ADD, KEEP
from crossreg.model.network import Network


class Origin(NamedTuple):
    """What the runs were made from."""

    network: Network  # that of the first run
    treatment: Treatment
    are_alike: bool

    @classmethod
    def of(cls, request: Request) -> "Origin":
        rows, treatment = request.rows, request.treatment
        given = [*rows.parameters.values(), *rows.initial.values(), *treatment.doses.values()]
        are_alike = all(np.all(values == values[0]) for values in given)
        return cls(rows.network_of(0), treatment.of_runs(slice(1)), are_alike)

    def mean_field(self, times: np.ndarray) -> np.ndarray:
        from crossreg.methods.ode.solution import solve_ode  # no job that simulates needs it

        network, (kick_times, effects, doses) = self.network, self.treatment
        if not self.are_alike:
            raise InputError(
                "these runs differ in their parameters, initial cells or doses, so no single mean "
                "field describes them"
            )
        if len(kick_times) and (network.depends_on_time or network.events):
            raise InputError(
                "these runs have kicks (sudden changes in the numbers of cells). Their mean field "
                "cannot be solved if the model also has events, or rates that depend on time"
            )
        effects = effects.copy()
        for entry, dose in doses.items():
            effects[entry] = dose[0]
        state, start, parts = network.initial_state, 0.0, []
        for end, effect in zip(kick_times, effects, strict=True):
            between = times[(times >= start) & (times < end)]
            *path, state = solve_ode(network, np.append(between, end) - start, state)
            state, start = state.clip(min=0) * effect[KEEP] + effect[ADD], end
            parts += path
        if len(last := times[times >= start]):
            parts += list(solve_ode(network, last - start, state))
        return np.array(parts)
