"""Setting up the kernel's memory for an ensemble."""

import math

import numpy as np

from crossreg.codegen.lowering import compile_expressions
from crossreg.methods.gillespie import work
from crossreg.methods.gillespie.program import Program
from crossreg.methods.gillespie.request import Request
from crossreg.methods.gillespie.step import StepWriter
from crossreg.methods.gillespie.thinning import WINDOW
from crossreg.methods.gillespie.uniformized_step import UniformizedWriter
from crossreg.methods.gillespie.work import ROWS_PER_BLOCK, Work
from crossreg.model.events import LONGEST_CASCADE
from crossreg.model.expression import TIME, Evaluator, name, nodes, substitute
from crossreg.model.network import Network
from crossreg.model.scale import MAX_COUNT

# About a tenth of a second, for a small and for a large model.
_BLOCKS_PER_CALL, _OPERATIONS_PER_CALL = 2**15, 2**21
_LATER = "time of the step"


def prepare(request: Request, lanes: int, window: float | None, uniformized: bool = False) -> Work:
    """`window` is that of a new run: 0 for the loose bound, and None if none can adapt."""
    network, t_end, key, runs, times, kicks, watched = request
    program, events = Program.of(network, adapts=window is not None), network.events
    variables, species = program.variables, len(network.species)
    point = [TIME, *variables, _LATER]
    rates = substitute(program.rates, {name(TIME): name(_LATER)})
    floors = np.where(np.arange(len(variables)) < species, -1.0, -np.inf)
    floors[[network.species_index(key) for key in watched]] = 0
    pauses = sorted(
        [*kicks, *((time, 1.0) for time in _event_times(network, t_end))], key=lambda p: p[0]
    )
    options = [(e.initially_true, e.persistent, e.values_from_trigger_time) for e in events]
    targets = [(i, variables.index(key)) for i, e in enumerate(events) for key in e.assignments]
    start = {**network.parameters, **network.initial, WINDOW: window}
    set_by_events = len(network.variables) - species
    initial = [0] * (work.STATE + 1) + [start[key] for key in variables] + [o[0] for o in options]
    blocks = _aligned(work.BLOCK_FIELDS, lanes)
    writer = UniformizedWriter if uniformized else StepWriter
    return Work(
        advance=writer(program, lanes, ROWS_PER_BLOCK).compile(),
        scalar_rates=compile_expressions([program.rate_bound, *rates], point),
        scalar_events=compile_expressions([*program.triggers, *program.assigned], point)
        if events
        else 0,
        constants=program.constants,
        is_thinned=program.is_thinned,
        is_uniformized=uniformized,
        adapts=WINDOW in variables,
        key=np.array(key, np.uint64),
        first_run=runs.start,
        species=species,
        queue=np.arange(len(runs)),
        starts=np.array([initial], np.float64),
        times=np.append(np.minimum(times, t_end), np.inf),
        pauses=np.array([*(time for time, _ in pauses), t_end], np.float64),
        keep=np.array([keep for _, keep in pauses], np.float64),
        floors=floors,
        ceilings=MAX_COUNT + 2.0 * (network.stoichiometry.max(axis=1) <= 0),
        event_options=np.array(options, np.int64).reshape(-1, 3),
        assignments=np.array(targets, np.int64).reshape(-1, 2),
        history=_aligned(ROWS_PER_BLOCK + 1, 1 + len(variables), lanes),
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
        queued=np.zeros(len(events), np.int64),
        made=np.zeros(len(events), np.int64),
        saved=np.zeros((LONGEST_CASCADE, len(targets))),
        samples=np.empty((len(runs), len(times), species), np.int64),
        parameter_samples=np.empty((len(runs), len(times), set_by_events)),
        final=np.empty((len(runs), species), np.int64),
        end_time=np.empty(len(runs)),
        stopped=np.zeros(len(runs), np.uint8),
        events=np.zeros(len(runs), np.int64),
        handed_over=np.empty((len(runs) * uniformized, len(initial))),
    )


def taking_over(direct: Work, earlier: Work) -> Work:
    """For the runs that uniformisation has handed over, with the same arrays of results."""
    queue = np.flatnonzero(earlier.stopped == work.HANDED_OVER)
    direct.counters[work.RUNS_DONE] = earlier.counters[work.RUNS_DONE]
    results = ("samples", "parameter_samples", "final", "end_time", "stopped", "events")
    shared = {key: getattr(earlier, key) for key in results}
    return direct._replace(queue=queue, starts=earlier.handed_over[queue], **shared)


def _event_times(network: Network, t_end: float) -> list[float]:
    """Where a trigger may change: `t >= c` does at c, and `t > c` at the next double."""
    constants = [c for event in network.events for c in event.switching_times(network.variables)]
    times = Evaluator(constants)(network.parameters)
    return [time for time in np.union1d(times, np.nextafter(times, np.inf)) if 0 < time <= t_end]


def _aligned(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    padded = np.zeros(size + 8)
    return padded[-padded.ctypes.data % 64 // 8 :][:size].reshape(shape)
