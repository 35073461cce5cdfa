"""The cells of a CSV or TSV file, in any of the forms that spreadsheets save."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from crossreg.errors import InputError
from crossreg.io.numbers import read_real

# A row is the number of its line, and its cells.
Row = tuple[int, list[str]]

_MOST_ROWS_ABOVE_THE_HEADER = 100
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
    b"\x1f\x8b": "compressed",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NUMBER = re.compile(r"[-+\u2212]?[.,]?[0-9][0-9.,'\s]*([eE][-+\u2212]?[0-9]+)?")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(?:([.,])[0-9]+)?")
_THOUSANDS = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Cells(NamedTuple):
    delimiter: str
    above: list[Row]  # such as a title
    header: Row
    rows: Iterator[Row]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def cells_of(data: bytes, is_known: Callable[[str], bool]) -> Cells:
    """The header, and the delimiter, are those that give the most known names of columns."""
    encoding, best = _encoding(data), None
    for delimiter in "\t,; ":
        top = list(islice(_rows(data, encoding, delimiter), _MOST_ROWS_ABOVE_THE_HEADER + 2))
        for index, (_, cells) in enumerate(top):
            following = top[index + 1][1] if index + 1 < len(top) else []
            known, has_data = sum(map(is_known, cells)), any(map(is_number, following))
            rank = (bool(known), has_data, known, len(cells) * (delimiter != " "))
            # Among words, a title may have a name in it.
            is_words = delimiter == " " and not (has_data and len(cells) == len(following))
            if not (is_words or any(map(is_number, cells))) and (not best or rank > best[0]):
                best = rank, delimiter, index
    if not best:
        raise InputError("it has no header, which is a line with the names of the columns")
    _, delimiter, index = best
    rows = _rows(data, encoding, delimiter)
    *above, header = islice(rows, index + 1)
    return Cells(
        delimiter, [row for row in above if not row[1][0].startswith("sep=")], header, rows
    )


def _encoding(data: bytes) -> str:
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"it is {kind}; save the table as CSV, TSV or Parquet")
    candidates = [name for mark, name in _MARKS.items() if data.startswith(mark)][:1]
    if not candidates and 0 in data[:1000]:
        is_little = data[1:1000:2].count(0) > data[:1000:2].count(0)
        candidates = ["utf-16-le" if is_little else "utf-16-be"]
    for encoding in candidates or ["utf-8", "cp1252"]:
        try:
            if not re.search(r"[\x00-\x08]", data.decode(encoding)):
                return encoding
        except UnicodeError:
            continue
    raise InputError("it is neither Parquet nor text in UTF-8, UTF-16 or Windows-1252")


def _rows(data: bytes, encoding: str, delimiter: str) -> Iterator[Row]:
    """Without empty rows, and without the empty cells at the end of a row."""
    lines = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for listed in reader:
            cells = [cell.strip() for cell in listed]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quotation mark open?") from None


class Decimals:
    """Reads a file's numbers, with a decimal point or comma, and refuses what could mean either."""

    def __init__(self, delimiter: str) -> None:
        self.delimiter = delimiter
        # The first cell with each mark, by whether that could also be a separator of thousands.
        self.seen: dict[tuple[str, bool], tuple[int, str]] = {}

    def read(self, cell: str, line: int) -> float:
        if plain := _PLAIN_NUMBER.fullmatch(cell):
            mark, value = plain[1], float(cell.replace(",", "."))
        elif not cell:
            raise ValueError("is empty")
        elif is_number(cell) and (len(marks := re.findall(r"[.,]", cell)) > 1 or _is_spaced(cell)):
            raise ValueError(f"is '{cell}'; write it without a separator of thousands")
        elif is_number(cell):
            mark, value = "".join(marks), read_real(cell.replace(",", "."))
        else:
            raise ValueError(f"is '{cell:.40}', which is not a number")
        if mark and (mark, False) not in self.seen:
            self.seen.setdefault((mark, bool(_THOUSANDS.fullmatch(cell))), (line, cell))
        return value

    def require_one_meaning(self) -> None:
        first = {mark: where for (mark, _), where in reversed(self.seen.items())}
        if len(first) > 1:
            both = " and ".join(f"line {line} has '{cell}'" for line, cell in first.values())
            raise InputError(
                f"it is ambiguous, since {both}. Use either decimal points or decimal commas, and "
                "no separator of thousands"
            )
        # Spreadsheets separate cells with semicolons where the decimal mark is a comma.
        unusual = "." if self.delimiter == ";" else ","
        if unusual in first and (unusual, False) not in self.seen:
            line, cell = first[unusual]
            raise InputError(
                f"line {line}: '{cell}' is ambiguous, since it may have a decimal mark or a "
                f"separator of thousands. Write {cell.replace(unusual, '')} or {cell}0"
            )


def _is_spaced(cell: str) -> bool:
    return bool(re.search(r"['\s]", cell))
