"""A user's table of numbers and labels, from CSV, TSV or Parquet."""

import re
from array import array
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from crossreg.errors import InputError, inside, require_known, suggest
from crossreg.io.greek import known_as, spelled_out
from crossreg.io.spreadsheet_text import Decimals, cells_of, is_number
from crossreg.table import Columns

MOST_ROWS, MOST_MEGABYTES = 10_000_000, 500
# For a first column without a name, as pandas and R write it.
_ROW_NAMES = "row_name"


class Sheet(NamedTuple):
    numbers: Columns  # by the known names
    labels: Columns
    lines: Sequence[int]  # of each row; Parquet has none
    notices: list[str]

    @property
    def rows(self) -> int:
        return len(next(iter(self.numbers.values())))

    def locate(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"row {row} (counting from 0)"


def read_sheet(path: Path, known: Collection[str], labels: Collection[str] = ()) -> Sheet:
    """Columns with a `known` name hold numbers. Any other must be text, or be among `labels`."""
    with inside(str(path)):
        try:
            with path.open("rb") as file:
                data = file.read(MOST_MEGABYTES * 10**6 + 1)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        if len(data) > MOST_MEGABYTES * 10**6:
            raise InputError(f"it is larger than the limit of {MOST_MEGABYTES} MB")
        sheet = (_from_parquet if data.startswith(b"PAR1") else _from_text)(data, known)
        require_known(labels, sheet.labels, "column of labels")
        for key, values in sheet.labels.items():
            if key not in (*labels, _ROW_NAMES) and not _is_text(values):
                lost = " (a Greek letter needs a file in UTF-8)" * ("?" in key)
                raise InputError(
                    f"unknown column '{key}'{lost}; {suggest(spelled_out(key), known)}"
                )
        if not sheet.numbers:
            raise InputError(f"no column has a known name; {suggest('', known)}")
        if not sheet.rows:
            raise InputError("it has no rows below its header")
        return sheet


def _known_name(known: Collection[str], title: str) -> str | None:
    """ψ_e, ψe and "psi e" all stand for psi_e."""
    if (name := known_as(title, known)) in known:
        return name
    bare = partial(re.sub, r"[\s_]", "")
    matches = [key for key in known if bare(spelled_out(key)) == bare(spelled_out(title))]
    return matches[0] if len(matches) == 1 else None


def _names(titles: Sequence[str], known: Collection[str]) -> list[str]:
    names = [_known_name(known, title) or title for title in titles]
    for index, name in enumerate(names):
        if name and name in names[:index]:
            raise InputError(f"two columns stand for '{name}'")
    return names


def _is_text(values: np.ndarray) -> bool:
    filled = [str(value) for value in values[:1000] if value != ""]
    return values.dtype == object and 2 * sum(map(is_number, filled)) < len(filled)


def _require_few(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"it has more than the limit of {MOST_ROWS:,} rows")


def _from_text(data: bytes, known: Collection[str]) -> Sheet:
    delimiter, above, (_, titles), rows = cells_of(data, lambda x: bool(_known_name(known, x)))
    names, decimals, lines = _names(titles, known), Decimals(delimiter), array("q")
    numbers = {name: array("d") for name in names if name in known}
    names[0] = names[0] or _ROW_NAMES
    texts: dict[str, list[str]] = {name: [] for name in names if name and name not in known}
    for line, cells in rows:
        lines.append(line)
        _require_few(len(lines))
        if len(cells) > len(names):
            hint = "; a decimal comma needs semicolons between the cells" * (delimiter == ",")
            raise InputError(
                f"line {line} has {len(cells)} cells, but the header has {len(names)}{hint}"
            )
        for name, cell in zip(names, cells + [""] * (len(names) - len(cells)), strict=True):
            if name in numbers:
                try:
                    numbers[name].append(decimals.read(cell, line))
                except ValueError as error:
                    raise InputError(f"line {line}: {name} {error}") from None
            elif name:
                texts[name].append(cell)
            elif cell:
                raise InputError(f"line {line}: '{cell:.40}' is in a column that has no name")
    decimals.require_one_meaning()
    if not any(texts.get(_ROW_NAMES, ())):  # the table began in the second column
        texts.pop(_ROW_NAMES, None)
    return Sheet(
        {name: np.array(values) for name, values in numbers.items()},
        {name: np.array(values, object) for name, values in texts.items()},
        lines,
        [f"line {line} is above the header, and is not read" for line, _ in above],
    )


def _from_parquet(data: bytes, known: Collection[str]) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        _require_few(file.metadata.num_rows)
        table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"it is truncated or damaged ({error})") from None
    titles = [
        title.strip().replace("__index_level_0__", _ROW_NAMES) for title in table.column_names
    ]
    sheet = Sheet({}, {}, (), [])
    for name, column in zip(_names(titles, known), table.columns, strict=True):
        kind = column.type
        is_numeric = pa.types.is_integer(kind) or pa.types.is_floating(kind)
        is_numeric |= pa.types.is_decimal(kind) or pa.types.is_boolean(kind)
        if name in known and not is_numeric:
            raise InputError(f"the column {name} holds {kind}, and not numbers")
        if name in known:
            sheet.numbers[name] = column.cast("double", safe=False).to_numpy()
        else:
            sheet.labels[name] = _as_labels(column, is_numeric and not column.null_count)
    return sheet


def _as_labels(column: Any, is_numeric: bool) -> np.ndarray:
    if is_numeric and (values := column.to_numpy()).dtype != object:
        return values
    return np.array(["" if value is None else str(value) for value in column.to_pylist()], object)
