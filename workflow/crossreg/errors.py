"""Errors that are shown to users as one message, without a traceback."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager


class CrossregError(Exception):
    """A problem that the user can act on. All of crossreg's own errors are of this kind.

    Examples
    --------
    >>> issubclass(crossreg.InputError, crossreg.CrossregError)
    True
    """


class InputError(CrossregError, ValueError):
    """A model, setting or file that cannot be used. It is also a ValueError.

    Examples
    --------
    >>> try:
    ...     crossreg.cross_regulation(psi=2)
    ... except crossreg.InputError as error:
    ...     print(error)
    unknown parameter 'psi'; did you mean 'psi_r'?
    """


class UnknownFormat(InputError):
    """A file that is in none of the formats that are read."""


class SimulationError(CrossregError):
    """A computation that reached a state in which it cannot go on.

    Examples
    --------
    >>> model = crossreg.Network.from_text(
    ...     "explosion", species={"X": 1}, parameters={}, reactions={"birth": ("0 -> X", "X^2")}
    ... )
    >>> try:
    ...     crossreg.solve_ode(model, [2])
    ... except crossreg.SimulationError as error:
    ...     print(error)
    the ...
    """


@contextmanager
def inside(place: str) -> Iterator[None]:
    """Blame `place` for an error in the block."""
    try:
        yield
    except CrossregError as error:
        raise InputError(f"{place}: {error}") from None


def suggest(name: str, known: Iterable[str]) -> str:
    """A hint to put after "unknown name": the nearest known name, or else a list of them."""
    names = sorted(known)
    by_lower_case = {candidate.lower(): candidate for candidate in names}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    if nearest:
        return f"did you mean '{by_lower_case[nearest[0]]}'?"
    return f"known are {', '.join(names[:30]) or 'none'}{', ...' if len(names) > 30 else ''}"


def require_known(keys: Iterable[str], known: Collection[str], kind: str) -> None:
    for key in keys:
        if not isinstance(key, str) or key not in known:
            raise InputError(f"unknown {kind} '{key}'; {suggest(key, known)}")
