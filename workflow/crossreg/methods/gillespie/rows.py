"""What differs from run to run: a row of parameters, initial counts and doses for each."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from crossreg.arguments import real, refusal
from crossreg.errors import InputError, require_known
from crossreg.io.greek import with_known_keys
from crossreg.model.expression import TIME, Evaluator, nodes
from crossreg.model.initial_rules import in_free_parameters, whole_if_nearly
from crossreg.model.network import Network
from crossreg.model.scale import MAX_COUNT
from crossreg.table import Columns, Table

# Rows are worked through in parts, so that what is derived from them takes little memory.
_VALUES_IN_A_PART, _FEWEST_IN_A_PART = 2**21, 256


class BadRow(InputError):
    def __init__(self, row: int, cause: str) -> None:
        super().__init__(row, cause)
        self.row, self.cause = row, cause

    def __str__(self) -> str:
        return f"row {self.row} (counting from 0): {self.cause}"


@dataclass(frozen=True)
class Rows:
    network: Network
    count: int
    parameters: Columns
    initial: Columns

    def __getitem__(self, chosen: slice | np.ndarray) -> Rows:
        return replace(
            self,
            count=len(range(self.count)[chosen] if isinstance(chosen, slice) else chosen),
            parameters={key: column[chosen] for key, column in self.parameters.items()},
            initial={key: column[chosen] for key, column in self.initial.items()},
        )

    @property
    def are_alike(self) -> bool:
        return not (self.parameters or self.initial)

    def parts(self, further_values: int = 0) -> Iterator[slice]:
        width = 16 + len(nodes(self.network.formulas)) // 2 + further_values
        size = max(_FEWEST_IN_A_PART, _VALUES_IN_A_PART // width)
        return (slice(first, min(first + size, self.count)) for first in range(0, self.count, size))

    def network_of(self, row: int) -> Network:
        if self.are_alike:
            return self.network
        parameters = {key: column[row] for key, column in self.parameters.items()}
        initial = {key: column[row] for key, column in self.initial.items()}
        return self.network.with_parameters(**parameters).with_initial(**initial)

    @cached_property
    def values(self) -> dict[str, Any]:
        """Each parameter and initial count as `network_of` has it: one number, or one a row."""
        network, given = self.network, self.parameters | self.initial
        values = {**network.parameters, **network.initial, **given}
        rules = {key: rule for key, rule in network.initial_rules.items() if key not in given}
        if given and rules:
            derived = Evaluator(list(in_free_parameters(rules, {}).values()))(values)
            for key, column in zip(rules, derived.T, strict=True):
                values[key] = whole_if_nearly(column) if key in network.initial else column
        return values

    def first_rates(self) -> np.ndarray:
        """[row, reaction]"""
        network = self.network
        rates = network.guard([reaction.rate for reaction in network.reactions], network.parameters)
        return Evaluator(rates)({**self.values, TIME: np.zeros(self.count)})


def columns_of(table: Any, label: str, known: Collection[str], kind: str) -> Columns:
    """From a dictionary or a DataFrame. A single number is for all rows, and has no axis."""
    table = table.columns if isinstance(table, Table) else {} if table is None else table
    if not hasattr(table, "items"):
        raise refusal(label, "a dictionary of arrays by name, or a DataFrame", table)
    if len(named := dict(pairs := list(table.items()))) < len(pairs):
        twice = next(key for i, (key, _) in enumerate(pairs) if key in dict(pairs[:i]))
        raise InputError(f"{label}: there are two columns '{twice}'")
    require_known(named := with_known_keys(named, known), known, kind)
    return {key: column_of(values, f"{label}['{key}']") for key, values in named.items()}


def column_of(values: Any, label: str) -> np.ndarray:
    """A copy as doubles."""
    if isinstance(values, Iterator):
        values = list(values)
    array = np.zeros((0, 0))
    with suppress(TypeError, ValueError):
        array = np.asarray(values)
    if array.ndim == 0 and not np.iterable(values):
        return np.array(real(values, label), np.float64)
    if array.ndim != 1:
        raise refusal(label, "one number, or a list or array with a number for each run", values)
    if array.dtype.kind in "biuf":
        return np.where(np.ma.getmaskarray(np.ma.array(values)), math.nan, array.astype(np.float64))
    return np.array([_number(value, row, label) for row, value in enumerate(values)], np.float64)


def _number(value: Any, row: int, label: str) -> float:
    try:
        return real(value, label)
    except InputError as error:
        raise BadRow(row, str(error)) from None


def common_length(columns: Mapping[str, np.ndarray]) -> int | None:
    """`columns` are by their label. None if all are single numbers."""
    lengths = {label: len(column) for label, column in columns.items() if column.ndim}
    for label, length in lengths.items():
        first = next(iter(lengths))
        if not length:
            raise InputError(f"{label} has no rows")
        if length != lengths[first]:
            raise InputError(f"{first} has {lengths[first]} rows, but {label} has {length}")
    return next(iter(lengths.values()), None)


def require_sensible(rows: Rows, first_row: int, fires_at_once: bool) -> None:
    """Refuse the first bad row. If a run `fires_at_once`, its first rates must be valid too."""
    if rows.are_alike:
        rows.network.require_stochastic()
        return
    for span in rows.parts():
        part = rows[span]
        for row in np.flatnonzero(_suspects(part, fires_at_once)).tolist():
            try:
                _require_runnable(part.network_of(row), fires_at_once)
            except InputError as error:
                raise BadRow(first_row + span.start + row, str(error)) from None
    rows.network_of(0).require_stochastic()


def _suspects(rows: Rows, fires_at_once: bool) -> np.ndarray:
    """A quick look at all rows together, which misses no bad one."""
    network, is_good = rows.network, np.ones(rows.count, bool)
    for column in rows.parameters.values():
        is_good &= np.isfinite(column)
    for count in (rows.values[species] for species in network.species):
        is_good &= (count >= 0) & (count <= MAX_COUNT) & (count == np.rint(count))
    if network.check_parameters:
        is_good &= _pass_the_check(rows, network.check_parameters)
    if fires_at_once:
        rates = rows.first_rates()
        is_good &= np.all((rates >= 0) & (rates < np.inf), axis=1)
    return ~is_good


def _pass_the_check(rows: Rows, check: Callable[[Mapping[str, Any]], None]) -> np.ndarray:
    """Of the model itself."""
    values = {key: rows.values[key] for key in rows.network.parameters}
    passes = np.ones(rows.count, bool)
    with suppress(TypeError, ValueError):  # a bad row, or a check that takes no arrays
        check(values)
        return passes
    columns = [np.broadcast_to(column, rows.count).tolist() for column in values.values()]
    for row, listed in enumerate(zip(*columns, strict=True)):
        try:
            check(dict(zip(values, listed, strict=True)))
        except ValueError:
            passes[row] = False
    return passes


def _require_runnable(network: Network, fires_at_once: bool) -> None:
    network.require_stochastic()
    rates = network.rates(network.initial_state) if fires_at_once else np.zeros(0)
    for j in np.flatnonzero(~((rates >= 0) & (rates < np.inf))):
        raise InputError(
            f"reaction '{network.reactions[j].name}' has the rate {rates[j]:g} at the start "
            f"({network.format_state(network.initial_state)}); "
            "a rate must be finite and not negative"
        )
