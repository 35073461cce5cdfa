"""The YAML form of a model; docs/own-models.md describes it."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

from crossreg.errors import InputError, inside, suggest
from crossreg.io.numbers import read_real
from crossreg.io.yaml_file import read_yaml
from crossreg.model.expression import Evaluator, Expr, name, number
from crossreg.model.network import Network, check_size
from crossreg.model.parser import check_names, parse_equation, parse_expression

_KEYS = ("name", "species", "parameters", "expressions", "reactions", "require")
_REACTION_KEYS = ("name", "equation", "rate", "mass_action")
_HIGHEST_ORDER = 20


def read_yaml_model(path: Path) -> Network:
    content = read_yaml(path)
    _require_keys(content, _KEYS, "")
    species, listed = _texts(content, "species"), _list(content, "reactions")
    check_size(len(species), len(listed))
    check_names(list(species))
    parameters = {}
    for key, text in _texts(content, "parameters").items():
        parameters[key] = float(Evaluator([_formula(text, (), f"parameters.{key}")])({})[0])
    reactions: dict[str, tuple[str, str]] = {}
    for position, entry in enumerate(listed, start=1):
        label, equation, rate = _reaction(entry, position, species)
        if label in reactions:
            label += f" (reaction {position})"
        reactions[label] = equation, rate
    network = Network.from_text(
        _text(content.get("name") or path.stem, "name"),
        species=dict.fromkeys(species, 0),
        parameters=parameters,
        expressions=_texts(content, "expressions"),
        reactions=reactions,
    )
    conditions = {
        text: _formula(text, parameters, "require")
        for text in (_text(entry, "require") for entry in _list(content, "require"))
    }

    rules = {key: _formula(text, parameters, f"species.{key}") for key, text in species.items()}
    return replace(
        network, initial_rules=rules, check_parameters=partial(_check_conditions, conditions)
    )


def _check_conditions(conditions: Mapping[str, Expr], parameters: Mapping[str, float]) -> None:
    for text, holds in zip(
        conditions, Evaluator(list(conditions.values()))(parameters), strict=True
    ):
        if not holds:
            raise InputError(f"the model requires {text}")


def _reaction(entry: Any, position: int, species: Collection[str]) -> tuple[str, str, str]:
    if not isinstance(entry, dict):
        raise InputError(f"reaction {position} must have the keys 'equation' and 'rate'")
    _require_keys(entry, _REACTION_KEYS, f"reaction {position}: ")
    equation = _text(entry.get("equation"), f"reaction {position}: equation")
    label = _text(entry.get("name") or equation, f"reaction {position}: name")
    if ("rate" in entry) == ("mass_action" in entry):
        raise InputError(f"reaction '{label}' needs either 'rate' or 'mass_action'")
    if "rate" in entry:
        return label, equation, _text(entry["rate"], f"reaction '{label}': rate")
    constant = _text(entry["mass_action"], f"reaction '{label}': mass_action")
    with inside(f"reaction '{label}'"):
        reactants, _ = parse_equation(equation, species)
        if sum(reactants.values()) > _HIGHEST_ORDER:
            raise InputError(f"mass action takes at most {_HIGHEST_ORDER} reactants")
        # In brackets, an unbalanced constant such as "1) + (2" would pass.
        if -1 in accumulate((c == "(") - (c == ")") for c in constant):
            raise InputError(f"{constant!r} is not a well-formed expression")
    # The constant times the number of ways to choose the reactants.
    factors = [
        f"({key} - {i})" if i else key for key, order in reactants.items() for i in range(order)
    ]
    divisors = [f" / {i}" for order in reactants.values() for i in range(2, order + 1)]
    return label, equation, " * ".join([f"({constant}){''.join(divisors)}", *factors])


def _formula(text: str, parameters: Collection[str], place: str) -> Expr:
    """A number, or an expression in the parameters."""
    try:
        return number(read_real(text))
    except ValueError as error:
        if "comma" in str(error):
            raise InputError(f"{place} = {text} {error}") from None
    with inside(place):
        return parse_expression(text, {key: name(key) for key in parameters})


def _require_keys(given: Mapping[str, Any], known: Collection[str], place: str) -> None:
    for key, value in given.items():
        if key not in known:
            # Inside braces, a comma ends the value before it.
            hint = (
                "quote a value that has a comma" if place and value is None else suggest(key, known)
            )
            raise InputError(f"{place}unknown key '{key}'; {hint}")


def _text(value: Any, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(
            f"{place} " + ("has no value" if value is None else "must be a single value")
        )
    return value


def _texts(content: Mapping[str, Any], key: str) -> dict[str, str]:
    group = content.get(key) or {}
    if not isinstance(group, dict):
        raise InputError(f"{key} must be lines of the form 'name: value'")
    return {inner: _text(value, f"{key}.{inner}") for inner, value in group.items()}


def _list(content: Mapping[str, Any], key: str) -> list[Any]:
    entries = content.get(key) or []
    if not isinstance(entries, list):
        raise InputError(f"{key} must be a list, each entry starting with '- '")
    return entries
