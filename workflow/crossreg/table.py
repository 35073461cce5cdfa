"""Tables in memory: named NumPy columns of one length."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from crossreg.io.summaries import brief, listed, summary

if TYPE_CHECKING:
    from pandas import DataFrame as DataFrame

Columns = dict[str, np.ndarray]


@dataclass(frozen=True, repr=False)
class Table:
    """Columns of equal length, as `read_table` returns them. `table["x"]` gives one as an array.

    Parameters
    ----------
    columns : NumPy arrays by name.
    metadata : as stored with a table: format_version, version, seed, settings and fingerprint.

    Examples
    --------
    >>> table = crossreg.Table({"x": np.array([1, 2, 2]), "y": np.array([4, 5, 6])})
    >>> table.where(x=2)["y"]
    array([5, 6])
    """

    columns: Columns
    metadata: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        rows = len(self) if self.columns else 0
        first = {key: listed(map(brief, x[:6].tolist()), rows) for key, x in self.columns.items()}
        return summary(f"Table: {rows:,} row(s), {len(self.columns)} column(s)", first)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.columns[column]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def settings(self) -> Any:
        return self.metadata["settings"]

    def to_pandas(self) -> DataFrame:
        """A copy, with the metadata in its `attrs`."""
        from pandas import DataFrame  # slow to import, and of no use to a job that computes

        frame = DataFrame(self.columns)
        frame.attrs = self.metadata
        return frame

    def select(self, rows: Any) -> Table:
        return replace(self, columns={key: values[rows] for key, values in self.columns.items()})

    def where(self, **values: Any) -> Table:
        return self.select(np.all([self[key] == value for key, value in values.items()], axis=0))

    def groups(self, *keys: str) -> list[Table]:
        """One table for each combination of values of `keys`, in order of appearance."""
        seen = dict.fromkeys(zip(*(self[key].tolist() for key in keys), strict=True))
        return [self.where(**dict(zip(keys, values, strict=True))) for values in seen]

    def row(self, index: int = 0) -> dict[str, Any]:
        return {key: values[[index]].tolist()[0] for key, values in self.columns.items()}


def columns(**values: Any) -> Columns:
    """Columns from arrays of one length; a single value fills its column."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, values.values()))
    return dict(zip(values, arrays, strict=True))


def concatenate(parts: Iterable[Columns]) -> Columns:
    listed = list(parts)
    return {key: np.concatenate([part[key] for part in listed]) for key in listed[0]}
