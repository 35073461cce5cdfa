"""Setting up the kernel's memory for an ensemble."""

import math
from typing import Any

import numpy as np

from crossreg.codegen.lowering import compile_expressions
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.groups import constants_of
from crossreg.methods.gillespie.pauses import pauses_of
from crossreg.methods.gillespie.program import Program
from crossreg.methods.gillespie.request import Request
from crossreg.methods.gillespie.step import StepWriter
from crossreg.methods.gillespie.thinning import WINDOW
from crossreg.methods.gillespie.uniformized_step import UniformizedWriter
from crossreg.methods.gillespie.work import ROWS_PER_BLOCK, Results, Work
from crossreg.model.events import LONGEST_CASCADE
from crossreg.model.expression import TIME, name, nodes, substitute
from crossreg.model.scale import MAX_COUNT

# About a tenth of a second, for a small and for a large model.
_BLOCKS_PER_CALL, _OPERATIONS_PER_CALL = 2**15, 2**21
_LATER = "time of the step"


def prepare(
    request: Request,
    group: np.ndarray,
    results: Results,
    lanes: int,
    window: float | None,
    uniformized: bool = False,
) -> Work:
    """For the runs `group`. `window` is that of a new run: 0 for the loose bound, and None if none
    can adapt."""
    rows = request.rows[group]
    network, own_constants = rows.network_of(0), np.zeros((1, 0))
    program, events = Program.of(network, window is not None, request.stop), network.events
    if not rows.are_alike:
        program = program.for_runs(constants := constants_of(program, rows))
        own_constants = constants[:, program.varying]
    variables, species = program.variables, len(network.species)
    point = [TIME, *variables, _LATER]
    rates = substitute(program.rates, {name(TIME): name(_LATER)})
    floors = np.where(np.arange(len(variables)) < species, -1.0, -np.inf)
    floors[[network.species_index(key) for key in request.watched]] = 0
    pauses = pauses_of(rows, request.treatment.of_runs(group), request.t_end)
    options = [(e.initially_true, e.persistent, e.values_from_trigger_time) for e in events]
    targets = [(i, variables.index(key)) for i, e in enumerate(events) for key in e.assignments]
    values = {**rows.values, WINDOW: window}
    fields: list[Any] = (
        [0] * (work.STATE + 1) + [values[key] for key in variables] + [o[0] for o in options]
    )
    fields[work.NEXT_PAUSE] = np.arange(0, pauses.times.size, pauses.times.shape[1])
    starts = np.column_stack(np.broadcast_arrays(*fields, *own_constants.T))
    blocks = _aligned(work.BLOCK_FIELDS, lanes)
    writer = UniformizedWriter if uniformized else StepWriter
    return Work(
        advance=writer(program, lanes, ROWS_PER_BLOCK).compile(),
        scalar_rates=compile_expressions([program.rate_bound, *rates], point),
        scalar_events=compile_expressions([*program.triggers, *program.assigned], point)
        if events
        else 0,
        scalar_stop=compile_expressions(program.stops, point) if program.stops else 0,
        constants=program.constants,
        varying=np.array(program.varying, np.int64),
        is_thinned=program.is_thinned,
        is_uniformized=uniformized,
        adapts=WINDOW in variables,
        key=np.array(request.key, np.uint64),
        first_run=request.runs.start,
        species=species,
        queue=group,
        starts=np.ascontiguousarray(starts, np.float64),
        times=np.append(np.minimum(request.times, request.t_end), np.inf),
        pauses=pauses.times.ravel(),
        effects=pauses.effects.reshape(-1, 2, species),
        is_end=pauses.is_end.ravel().view(np.uint8),
        floors=floors,
        ceilings=MAX_COUNT + 2.0 * (network.stoichiometry.max(axis=1) <= 0),
        event_options=np.array(options, np.int64).reshape(-1, 3),
        assignments=np.array(targets, np.int64).reshape(-1, 2),
        history=_aligned(ROWS_PER_BLOCK + 1, 1 + len(variables), lanes),
        lane_constants=_aligned(len(program.varying), lanes),
        generators=_aligned(4, lanes).view(np.uint64),
        blocks=blocks,
        block_words=blocks.view(np.int64),
        due=_aligned(lanes),
        triggered=_aligned(len(events), lanes),
        alarms=np.zeros(2, np.int64),
        run=np.zeros(lanes, np.int64),
        next_sample=np.zeros(lanes, np.int64),
        next_pause=np.zeros(lanes, np.int64),
        next_segment=np.zeros(lanes, np.int64),
        started=np.zeros(lanes, np.int64),
        counters=np.zeros(7, np.int64),
        blocks_per_call=min(_BLOCKS_PER_CALL, _OPERATIONS_PER_CALL // len(nodes(program.rates))),
        point=np.zeros(len(point)),
        rates=np.zeros(1 + len(rates)),
        event_values=np.zeros(len(events) + len(targets)),
        stop_value=np.zeros(1),
        queued=np.zeros(len(events), np.int64),
        made=np.zeros(len(events), np.int64),
        saved=np.zeros((LONGEST_CASCADE, len(targets))),
        **results._asdict(),
        handed_over=np.empty((len(request.runs) * uniformized, starts.shape[1])),
    )


def taking_over(direct: Work, earlier: Work) -> Work:
    """For the runs that uniformisation has handed over."""
    queue = earlier.queue[earlier.stopped[earlier.queue] == work.HANDED_OVER]
    direct.counters[work.RUNS_DONE] = earlier.counters[work.RUNS_DONE]
    return direct._replace(queue=queue, starts=earlier.handed_over[queue])


def _aligned(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    padded = np.zeros(size + 8)
    return padded[-padded.ctypes.data % 64 // 8 :][:size].reshape(shape)
