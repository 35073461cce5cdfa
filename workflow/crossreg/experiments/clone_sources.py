"""Where the clones of a repertoire come from: a distribution, or a user's table."""

import hashlib
import zlib
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import AfterValidator, Field

from crossreg.errors import InputError, inside
from crossreg.experiments.values import REAL, Positive, Section
from crossreg.io.spreadsheet import read_sheet
from crossreg.table import Columns

KEYS = ("psi_r", "psi_e", "size")
# As plain JSON values: a distribution with a seed and a name, or a file with its digest.
Source = dict[str, Any]


class _File(NamedTuple):
    table: Columns
    digest: str
    notices: list[str]


def _not_falling(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("is an empty range: the first value must not be above the second")
    return ends


Ends = Annotated[tuple[Positive, Positive], AfterValidator(_not_falling)]


class Distribution(Section):
    psi_r: Ends
    """The lowest and highest ψ_r. Its logarithm is spread evenly between them."""
    psi_e: Ends
    """The same for ψ_e."""
    size: Ends
    """The smallest and largest clone size k. The paper's figures have k = 1, or some 2500 cells."""
    size_exponent: Annotated[float, Field(ge=-10, le=10), REAL]
    """Clones of the size k are as common as k to the power of minus this."""

    def source(self, seed: int, name: str) -> Source:
        return {"distribution": self.model_dump(mode="json"), "seed": seed, "name": name}


def file_source(file: str, reserved: tuple[str, ...]) -> Source:
    table, digest, _ = _read(file)
    if taken := [key for key in table if key in reserved]:
        raise InputError(f"{file}: the results have a column '{taken[0]}' too, so rename this one")
    return {"file": file, "digest": digest, "rows": len(table["size"])}


def clones_from(source: Source, rows: range) -> Columns:
    """KEYS and any labels. A row is the same whichever others are asked for."""
    if "file" in source:
        table, digest, _ = _read(source["file"])
        if digest != source["digest"]:
            raise InputError(
                f"{source['file']} has changed since the workflow started; run it again"
            )
        return {key: values[rows.start : rows.stop : rows.step] for key, values in table.items()}
    bits = np.random.PCG64([source["seed"], zlib.crc32(source["name"].encode())])
    uniform = np.random.Generator(bits.advance(len(KEYS) * rows.start)).random(
        (len(rows), len(KEYS))
    )
    given = source["distribution"]
    exponents = (1, 1, given["size_exponent"])
    return {
        key: _power_law(quantiles, *given[key], exponent=exponent)
        for key, quantiles, exponent in zip(KEYS, uniform.T, exponents, strict=True)
    }


def _power_law(quantiles: np.ndarray, low: float, high: float, *, exponent: float) -> np.ndarray:
    power, width = 1 - exponent, np.log(high / low)
    logs = np.log1p(quantiles * np.expm1(power * width)) / power if power else quantiles * width
    return np.asarray(low * np.exp(logs)).clip(low, high)


def notices_of_file(file: str) -> list[str]:
    return [f"{file}: {notice}" for notice in _read(file).notices]


def _read(file: str) -> _File:
    try:
        status = Path(file).stat()
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None
    return _read_version(file, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1)
def _read_version(file: str, *_: int) -> _File:
    sheet = read_sheet(Path(file), KEYS)
    with inside(file):
        for key in KEYS:
            if key not in sheet.numbers:
                raise InputError(f"it has no column {key}; it needs {', '.join(KEYS)}")
            values = sheet.numbers[key]
            is_allowed = np.isfinite(values) & (values > 0 if key == "size" else values >= 0)
            if len(wrong := np.flatnonzero(~is_allowed)):
                least = "above 0" if key == "size" else "0 or more"
                raise InputError(
                    f"{sheet.locate(wrong[0])}: {key} must be a finite number, {least}, not "
                    f"{values[wrong[0]]:g}"
                )
    table = {key: sheet.numbers[key].astype(np.float64) for key in KEYS} | sheet.labels
    content = hashlib.sha256(repr([*table, *(x.tolist() for x in sheet.labels.values())]).encode())
    for key in KEYS:
        content.update(table[key].tobytes())
    return _File(table, content.hexdigest()[:16], sheet.notices)
