"""Greek letters and their names."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from crossreg.errors import InputError

V = TypeVar("V")


def spelled_out(text: str) -> str:
    """psi_r for ψ_r, and Omega for Ω."""

    def name(letter: re.Match[str]) -> str:
        word = unicodedata.name(letter[0]).split()[-1].replace("LAMDA", "LAMBDA")
        return word.capitalize() if letter[0].isupper() else word.lower()

    return re.sub("[Α-ΡΣ-Ωα-ω]", name, unicodedata.normalize("NFKC", text))


def known_as(name: str, known: Collection[str]) -> str:
    """The known name that one with Greek letters stands for, or else the name itself."""
    if name in known or name.isascii():
        return name
    spelled = spelled_out(name)
    return next((form for form in (spelled, spelled.lower()) if form in known), name)


def with_known_keys(values: Mapping[str, V], known: Iterable[str]) -> dict[str, V]:
    names, renamed = set(known), dict[str, V]()
    for key, value in values.items():
        name = known_as(key, names) if isinstance(key, str) else key
        if name in renamed:
            raise InputError(f"'{name}' is given twice, once with a Greek letter")
        renamed[name] = value
    return renamed
