"""Treatments: cells are removed or added at a given time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from crossreg.arguments import real, refusal, rising_times
from crossreg.errors import InputError
from crossreg.methods.gillespie.rows import BadRow, columns_of
from crossreg.methods.gillespie.work import ADD, KEEP
from crossreg.model.network import Network
from crossreg.model.scale import MAX_COUNT


class _TimeAndKeep(NamedTuple):
    time: float
    keep: Any


class Kick(_TimeAndKeep):
    """A treatment for `simulate`: at one moment, keep a fraction of the cells, and then add some.

    A species that is not named is left alone. A value by name may be an array, with one for each
    run. As a tuple, a kick is its time and `keep`. `simulate` refuses values that are not possible.

    Parameters
    ----------
    time : when it is given, in the unit of the model's rates.
    keep : one factor for all species, or factors by name. The product is rounded to the nearest
        count, a half to even.
    add : numbers of cells, by name.

    Examples
    --------
    >>> transfer = crossreg.Kick(time=0, keep={"E": 0.1}, add={"R": 300})
    >>> crossreg.simulate(crossreg.cross_regulation(), t_end=0, seed=1, kicks=[transfer]).final
    array([[ 100, 2300]])
    """

    add: Mapping[str, Any] | None = None

    def __new__(cls, time: float, keep: Any = 1.0, add: Mapping[str, Any] | None = None) -> Kick:
        kick = super().__new__(cls, time, keep)
        kick.add = add
        return kick

    def _replace(self, **changes: Any) -> Kick:
        return Kick(**{**self._asdict(), "add": self.add, **changes})

    def __eq__(self, other: object) -> bool:
        return tuple(self) == other and self.add == getattr(other, "add", None)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        added = "" if self.add is None else f", add={self.add!r}"
        return f"Kick(time={self.time!r}, keep={self.keep!r}{added})"


class Treatment(NamedTuple):
    """All kicks of an ensemble."""

    times: np.ndarray
    effects: np.ndarray  # [kick, KEEP or ADD, species]
    # The entries of `effects` that have a value for each run.
    doses: dict[tuple[int, int, int], np.ndarray]

    def of_runs(self, chosen: slice | np.ndarray) -> Treatment:
        return self._replace(doses={entry: dose[chosen] for entry, dose in self.doses.items()})


def treatment_of(kicks: Any, network: Network, t_end: float) -> Treatment:
    """From one kick or several, each a `Kick` or a tuple of its arguments."""
    try:
        given = [kicks] if isinstance(kicks, Kick) else list(() if kicks is None else kicks)
        if any(isinstance(kick, Mapping | str) for kick in given):
            raise TypeError
        listed = list(map(_as_kick, given))
    except TypeError:
        raise refusal("kicks", "a list such as [Kick(time=10, keep=0.8)]", kicks) from None
    times = rising_times([real(k.time, "the time of a kick") for k in listed], "kick times", t_end)
    effects, doses = np.zeros((len(listed), 2, len(network.species))), {}
    for index, kick in enumerate(listed):
        is_named = hasattr(kick.keep, "items")
        effects[index, KEEP] = factor = 1 if is_named else real(kick.keep, "the factor of a kick")
        _require_possible(np.array(factor, float), KEEP, "the factor of a kick")
        for kind, table in [(KEEP, kick.keep if is_named else None), (ADD, kick.add)]:
            label = f"the kick at t = {times[index]:g}: {('keep', 'add')[kind]}"
            for key, values in columns_of(table, label, network.species, "species").items():
                _require_possible(values, kind, f"{label}['{key}']")
                if values.ndim:
                    doses[index, kind, network.species_index(key)] = values
                else:
                    effects[index, kind, network.species_index(key)] = values
    return Treatment(np.minimum(times, t_end), effects, doses)


def _as_kick(given: Any) -> Kick:
    if hasattr(given, "keep"):  # also a row of a DataFrame
        return given if isinstance(given, Kick) else Kick(given.time, given.keep)
    if len(arguments := tuple(given)) < 2:
        raise TypeError
    return Kick(*arguments)


def _require_possible(values: np.ndarray, kind: int, label: str) -> None:
    is_good, wanted = (values >= 0) & (values < math.inf), "finite and not negative"
    if kind == ADD:
        is_good &= (values == np.rint(values)) & (values <= MAX_COUNT)
        wanted = "a whole number of cells that is not negative"
    for row in np.flatnonzero(~is_good).tolist():
        cause = f"{label} must be {wanted}, not {values.flat[row]:g}"
        raise BadRow(row, cause) if values.ndim else InputError(cause)
