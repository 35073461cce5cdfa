"""Tables on disk: Parquet, with what made them in the metadata."""

import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from crossreg import __version__
from crossreg.errors import InputError
from crossreg.io.atomic import atomic_path
from crossreg.table import Columns, Table

FORMAT_VERSION = 1


class WithoutPandas:
    """An import hook for our own programs: pyarrow loads pandas if it can, which is slow."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def write_table(path: Path, parts: Iterable[Columns], metadata: Mapping[str, Any]) -> None:
    """Write the parts one after the other, so that only one is in memory."""
    stored = {"format_version": FORMAT_VERSION, "version": __version__, **metadata}
    encoded = {f"crossreg.{key}": json.dumps(value) for key, value in stored.items()}
    with atomic_path(path) as scratch, ExitStack() as stack:
        file, writer = stack.enter_context(scratch.open("wb")), None
        for part in parts:
            batch = pa.table({key: _to_arrow(values) for key, values in part.items()})
            if writer is None:
                schema = batch.schema.with_metadata(encoded)
                writer = stack.enter_context(
                    pq.ParquetWriter(file, schema, compression="zstd", write_page_checksum=True)
                )
            writer.write_table(batch)


def read_table(path: str | Path, fingerprint: str | None = None) -> Table:
    """Read a table that crossreg wrote, and check its fingerprint if one is given."""
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            stored = file.read(use_threads=False)
        metadata = {
            key.decode().removeprefix("crossreg."): json.loads(value)
            for key, value in (stored.schema.metadata or {}).items()
            if key.startswith(b"crossreg.")
        }
    except FileNotFoundError:
        raise InputError(f"{path} does not exist") from None
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{path} is truncated, damaged or not Parquet ({error})") from None
    if "format_version" not in metadata:
        raise InputError(f"{path} was not written by crossreg")
    if metadata["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} has format {metadata['format_version']}: upgrade crossreg")
    if fingerprint and metadata.get("fingerprint") != fingerprint:
        raise InputError(f"{path} holds the result of other settings or other code")
    return Table({key: _to_numpy(stored[key]) for key in stored.column_names}, metadata)


def _to_arrow(values: np.ndarray) -> Any:
    return pa.array(
        np.ascontiguousarray(values), pa.string() if values.dtype.kind in "UO" else None
    )


def _to_numpy(column: Any) -> np.ndarray:
    if not pa.types.is_string(column.type):
        return np.asarray(column.to_numpy())
    # Rows share their few distinct strings, which keeps a large map small.
    encoded = column.combine_chunks().dictionary_encode()
    return np.array(encoded.dictionary.to_pylist(), dtype=object)[encoded.indices.to_numpy()]
