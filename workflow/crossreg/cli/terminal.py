"""Printing to a terminal that lacks some of our characters."""

import codecs
import io
import sys

from crossreg.io.greek import spelled_out

_SIGNS = {
    "±": "+/-",
    "−": "-",
    "–": "-",
    "×": "x",
    "·": "*",
    "≥": ">=",
    "≤": "<=",
    "→": "->",
    "…": "...",
}


def accept_any_text() -> None:
    codecs.register_error("crossreg", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="crossreg")


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = "".join(_SIGNS.get(sign, sign) for sign in error.object[error.start : error.end])
    return spelled_out(text).encode("ascii", "backslashreplace").decode(), error.end
