"""The pieces that experiments are cut into."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

from crossreg.table import Columns

P = TypeVar("P", int, float)


class Cost(NamedTuple):
    """Estimates for one task, on top of what every job needs to start."""

    events: float = 0
    other_seconds: float = 0
    memory_mb: float = 0
    result_mb: float = 0  # what its rows take in memory when their table is drawn


@dataclass(frozen=True)
class Task:
    label: str
    function: Callable[..., Columns]
    arguments: dict[str, Any]  # plain JSON values
    # A function, since an estimate may need fixed points, and a finished task needs no estimate.
    cost: Callable[[], Cost] = Cost


Chunks = Iterable[tuple[Task, Columns]]
# By table name. A large table comes in parts.
Tables = Mapping[str, Columns | Iterable[Columns]]


def spans(total: int, size: int) -> list[list[int]]:
    """[start, stop] pairs that cover range(total). Raising the total leaves the full ones alone."""
    return [[start, min(start + size, total)] for start in range(0, total, size)]


def sharing_jobs(points: Iterable[P], time_of_one: float, time_in_a_job: float) -> list[list[P]]:
    """The points in rising order, as many to a job as fit into that much simulated time."""
    rising, size = sorted(points), max(1, int(time_in_a_job / time_of_one))
    return [rising[slice(*span)] for span in spans(len(rising), size)]


def batches(span: list[int], size: int = 4096) -> Iterator[range]:
    """The parts of a span that a task holds in memory at a time."""
    start, stop = span
    return (range(first, min(first + size, stop)) for first in range(start, stop, size))


def add_up_runs(chunks: Chunks) -> Iterator[tuple[dict[str, Any], Columns]]:
    """The arguments and summed results of consecutive tasks that differ only in their runs."""

    def point(chunk: tuple[Task, Columns]) -> dict[str, Any]:
        return {key: value for key, value in chunk[0].arguments.items() if key != "runs"}

    for arguments, group in groupby(chunks, point):
        yield arguments, add_up(result for _, result in group)


def add_up(parts: Iterable[Columns]) -> Columns:
    total: Columns = {}
    for part in parts:
        total = {key: total.get(key, 0) + values for key, values in part.items()}
    return total
