"""What both solvers return or raise."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from crossreg.errors import SimulationError
from crossreg.io.summaries import summary
from crossreg.model.network import Network

INFINITE = "the lifetime is infinite: from some states no run can end"
TOO_LONG = "the lifetime is longer than the 1e308 that a double can hold"


class Unresolvable(SimulationError):
    """Raised if a lifetime is infinite, or needs too many states to be solved reliably.

    Examples
    --------
    >>> model = crossreg.cross_regulation()
    >>> try:
    ...     crossreg.first_passage(model, ["E", "R"], max_states=100)
    ... except crossreg.Unresolvable as error:
    ...     print(error)
    needs ... states...
    """


class TooLarge(Unresolvable):
    def __init__(self, message: str, states: float = np.inf) -> None:
        super().__init__(message)
        self.states = states


class OutOfMemory(Unresolvable):
    """It says nothing about the model, so it must not be stored as a result."""


@contextmanager
def reporting_lack_of_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise OutOfMemory("the memory ran out while the master equation was solved") from None


class Distribution(NamedTuple):
    states: np.ndarray
    quasi_stationary: np.ndarray
    decay_rate: float

    @classmethod
    def in_order(cls, states: np.ndarray, probabilities: np.ndarray, rate: float) -> "Distribution":
        order = np.lexsort(states.T[::-1])
        return cls(states[order], probabilities[order], rate)


@dataclass
class Deferred:
    """A distribution that is computed when it is first read."""

    compute: Callable[[], "Distribution | FirstPassage"]

    @cached_property
    def value(self) -> "Distribution | FirstPassage":
        with reporting_lack_of_memory():
            return self.compute()


class _OnRequest:
    """A field that may be given as Deferred."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, result: Any, owner: type | None = None) -> Any:
        if result is None:
            raise AttributeError(self.name)  # so that the field has no default
        held = vars(result)[self.name]
        return getattr(held.value, self.name) if isinstance(held, Deferred) else held

    def __set__(self, result: Any, value: Any) -> None:
        vars(result)[self.name] = value


@dataclass(frozen=True, repr=False)
class FirstPassage:
    """How long runs last and how they end, as `first_passage` returns it.

    Attributes
    ----------
    mean_time : in the unit of the model's rates.
    exit_probability : for each way of ending, the probability that it comes first.
    truncation_error : from the states left out. It bounds the error of the probabilities, and
        estimates the relative error of the time.
    rounding_error : the same, from the arithmetic.
    limits : the largest count of each species that was considered.
    states : counts [state, species]. This and the next two are computed when first read.
    quasi_stationary : the probability of each of those states, among runs that have lasted long.
    decay_rate : the rate per unit time at which such runs end.
    state_count : how many states were solved for.

    Examples
    --------
    >>> model = crossreg.cross_regulation(a=100, q_e=0.01, q_r=0.005).with_initial(E=133, R=245)
    >>> result = crossreg.first_passage(model, ["E", "E >= 365"])
    >>> round(result.exit_probability["E"], 4)
    0.0068
    """

    mean_time: float
    exit_probability: dict[str, float]
    truncation_error: float
    rounding_error: float
    limits: dict[str, float]
    states: _OnRequest = _OnRequest()
    quasi_stationary: _OnRequest = _OnRequest()
    decay_rate: _OnRequest = _OnRequest()
    state_count: int = 0

    def __repr__(self) -> str:
        ends = {
            f"ends by {key}": f"with probability {p:.6g}"
            for key, p in self.exit_probability.items()
        }
        error = f"at most about {self.truncation_error + self.rounding_error:.0e}"
        return summary(
            f"FirstPassage: the mean time is {self.mean_time:.7g}",
            {**ends, "error": f"{error}, from {self.state_count:,} states"},
        )


def cannot_fire(
    network: Network, reaction: int, rate: float, state: Iterable[float]
) -> SimulationError:
    return SimulationError(
        f"reaction '{network.reactions[reaction].name}' has the rate {rate:g} at "
        f"{network.format_state(state)}, where it cannot fire"
    )


def slowest_mode(
    occupation_of: Callable[[np.ndarray], np.ndarray], guess: np.ndarray
) -> tuple[np.ndarray, float]:
    """The generator's slowest left eigenvector and its rate, as the leading one of its inverse."""
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

    # Squares of a long lifetime would overflow.
    size, unit = len(guess), guess.sum()
    inverse = LinearOperator(
        (size, size), lambda x: occupation_of(x.ravel() / unit**0.5) / unit**0.5, dtype=float
    )
    try:
        if size < 3:
            values, vectors = np.linalg.eig(inverse @ np.eye(size))
        else:
            values, vectors = eigs(
                inverse, k=1, v0=guess / unit, ncv=min(size, 8), tol=1e-10, maxiter=2000
            )
    except (ArpackError, np.linalg.LinAlgError):
        raise Unresolvable(
            "the search for the quasi-stationary distribution did not converge; the mean time and "
            "the probabilities do not depend on it"
        ) from None
    slowest = values.real.argmax()
    vector = np.abs(vectors[:, slowest])
    return vector / vector.sum(), float(1 / unit / values[slowest].real)
