"""Tables as CSV or TSV, which have no room for metadata."""

from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
from pyarrow import csv

from crossreg.io.atomic import atomic_path
from crossreg.table import Columns

DELIMITERS = {".csv": ",", ".tsv": "\t"}


def write_delimited(path: Path, parts: Iterable[Columns]) -> None:
    """A double keeps all of its digits."""
    delimiter = DELIMITERS[path.suffix.lower()]
    options = csv.WriteOptions(include_header=False, delimiter=delimiter)
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        for index, part in enumerate(parts):
            if not index:
                file.write(f"{delimiter.join(map(_quoted, part))}\n".encode())
            csv.write_csv(pa.table(part), file, options)


def _quoted(name: str) -> str:
    return name if name.isidentifier() else '"{}"'.format(name.replace('"', '""'))
