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
from crossreg.arguments import file_path
from crossreg.errors import InputError
from crossreg.io.atomic import atomic_path
from crossreg.table import Columns, Table

FORMAT_VERSION = 1


def write_table(path: Path, parts: Iterable[Columns], metadata: Mapping[str, Any]) -> None:
    """Write the parts one after the other, so that only one is in memory."""
    stored = {"format_version": FORMAT_VERSION, "version": __version__, **metadata}
    encoded = {f"crossreg.{key}": json.dumps(value) for key, value in stored.items()}
    with atomic_path(path) as scratch, ExitStack() as stack:
        file, writer = stack.enter_context(scratch.open("wb")), None
        for part in parts:
            batch = pa.Table.from_arrays([*map(_to_arrow, part.values())], names=list(part))
            if writer is None:
                schema = batch.schema.with_metadata(encoded)
                writer = stack.enter_context(
                    pq.ParquetWriter(file, schema, compression="zstd", write_page_checksum=True)
                )
            writer.write_table(batch)


def read_table(path: str | Path, fingerprint: str | None = None) -> Table:
    """Read a Parquet table that the workflow or `crossreg simulate` wrote, with its settings.

    Parameters
    ----------
    path : the file.
    fingerprint : if given, the table must have been made from these settings and this code.

    Returns
    -------
    A `Table`. Its amounts are counts, and its times are in the unit of the model's rates.

    Raises
    ------
    InputError
        If the file is missing or damaged, is not crossreg's, or has another fingerprint.

    Examples
    --------
    >>> import subprocess, sys
    >>> command = "-m crossreg simulate --runs 2 --t-end 1 --points 3 --out runs.parquet"
    >>> _ = subprocess.run([sys.executable, *command.split()], capture_output=True, check=True)
    >>> crossreg.read_table("runs.parquet").to_pandas().shape
    (6, 4)
    """
    stored, metadata = _read(path if hasattr(path, "read") else file_path(path, "the table"), None)
    if fingerprint and metadata.get("fingerprint") != fingerprint:
        raise InputError(f"{path} holds the result of other settings or other code")
    return Table({k: _to_numpy(stored[k].combine_chunks()) for k in stored.column_names}, metadata)


def read_metadata(path: Path) -> dict[str, Any]:
    return _read(path, [])[1]


def _read(path: str | Path, columns: list[str] | None) -> tuple[Any, dict[str, Any]]:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            stored = file.read(columns, use_threads=False)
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
    return stored, metadata


# These two go by the buffers, because pyarrow's own conversions import pandas, which is slow.
def _to_arrow(values: np.ndarray) -> Any:
    if values.dtype.kind in "UO":
        texts = [text.encode() for text in values.tolist()]
        offsets = np.cumsum([0, *map(len, texts)], dtype=np.int32)
        kind, buffers = pa.string(), [offsets, b"".join(texts)]
    else:
        kind = pa.from_numpy_dtype(values.dtype)
        buffers = [
            np.packbits(values, bitorder="little") if values.dtype == bool else values.copy()
        ]
    return pa.Array.from_buffers(kind, len(values), [None, *map(pa.py_buffer, buffers)])


def _to_numpy(array: Any) -> Any:
    if pa.types.is_string(array.type) and not array.null_count:
        # Rows share their few distinct strings, which keeps a large map small.
        encoded = array.dictionary_encode()
        return np.array(encoded.dictionary.to_pylist(), object)[_to_numpy(encoded.indices)]
    if array.null_count or array.type not in ("double", "int64", "int32", "uint8", "bool"):
        return array.to_numpy(zero_copy_only=False)
    if array.type == "bool":
        return _to_numpy(array.cast("uint8")).view(bool)
    return np.frombuffer(array.buffers()[1] or b"", str(array.type), len(array)).copy()
