"""Conditions on a run's counts, such as "E >= 365", at which it ends."""

import math
import re
from typing import Any

import numpy as np

from crossreg.arguments import refusal
from crossreg.errors import InputError, inside
from crossreg.io.greek import known_as
from crossreg.model.expression import TIME, ZERO, Expr, name, names_in, number
from crossreg.model.parser import NAME, parse_expression
from crossreg.model.reactions import ReactionSystem

_EXAMPLE = '"E >= 365"'


def conditions_of(network: ReactionSystem, given: Any, label: str) -> dict[str, Expr]:
    """By their text, from one or several. The name of a species stands for its loss."""
    if isinstance(given, str):
        given = [given] if _is_formula(given) else network.named_species(given, label)
    elif given is not None and not np.iterable(given):
        raise refusal(label, f"a species, a condition such as {_EXAMPLE}, or a list of them", given)
    found = {}
    for text in () if given is None else given:
        if isinstance(text, str) and _is_formula(text):
            with inside(f"{label}: {text}"):
                found[str(text)] = _parse(network, text)
        else:
            (species,) = network.named_species([text], label)
            found[species] = Expr("le", name(species), ZERO)
    return found


def _is_formula(text: str) -> bool:
    return bool(re.search(r"[-+*/^<>=≤≥]", text))


def _parse(network: ReactionSystem, text: str) -> Expr:
    known = [*network.species, *network.parameters, TIME]
    scope = {"pi": number(math.pi), **network.outputs} | {key: name(key) for key in known}
    text = re.sub(NAME, lambda word: known_as(word[0], scope), text)
    text = text.replace("≥", ">=").replace("≤", "<=")
    if re.search(r"(?<![<>=!])=(?!=)", text):
        raise InputError("compare with >=, <=, >, < or ==, and not with a single =")
    condition = parse_expression(text, scope, logic=True)
    if not _is_true_or_false(condition):
        raise InputError(f"this is a number, and not a condition such as {_EXAMPLE}")
    if TIME in (used := names_in([condition])):
        raise InputError("a condition cannot use the time, only counts and parameters")
    if used.isdisjoint(network.variables):
        raise InputError("this names no species, so it could never change during a run")
    return condition


def _is_true_or_false(node: Expr) -> bool:
    if node.op in ("min", "max", "mul"):
        return all(map(_is_true_or_false, node.args))
    return node.op in ("lt", "le", "eq")
