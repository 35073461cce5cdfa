"""What a claim is, and when the tables can speak to it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pandas import DataFrame, Series

from crossreg.tcells.published import MAP_SET

REPRODUCED = "reproduced"
UNDER_A_READING = "reproduced under a stated reading"
NOT_REPRODUCED = "not reproduced"
DOES_NOT_APPLY = "does not apply"

FEWEST_RUNS = 100
# A claim's role. The checks are of our own code, and can hardly fail, so no tally counts them.
MAIN, FURTHER, CHECK = "main", "further", "check"


class NotApplicable(Exception):
    """The tables were computed for something other than what the claim is about."""


class Finding(NamedTuple):
    holds: bool
    value: float  # the number that the criterion turns on
    uncertainty: float  # its standard error or resolution; 0 for an exact count
    evidence: str
    reading: str = ""  # the reading of the paper that `holds` depends on, if any
    holds_resummed: bool | None = None  # for Figure 8, where `holds` is for the first-order ESA


@dataclass(frozen=True)
class Evidence:
    tables: Mapping[str, DataFrame]

    def table(
        self,
        name: str,
        parameters: Mapping[str, float] = MAP_SET,
        at: tuple[float, float] | None = None,
        runs: int = 0,
    ) -> DataFrame:
        """The table, provided that it is for the paper's model and values, with enough runs."""
        require(name in self.tables, f"{name} was skipped")
        settings = self.tables[name].attrs["settings"]
        require(not settings.get("edited_rates"), f"{name} was computed with edited rate laws")
        require(not settings.get("model"), f"{name} was computed for another model")
        expected = {**parameters, **dict(zip(("psi_r", "psi_e"), at or (), strict=False))}
        given = {**settings, **settings["parameters"]}
        for key, value in expected.items():
            same = math.isclose(given[key], value, rel_tol=1e-12)
            require(same, f"{name} has {key} = {given[key]:g}, and the paper has {value:g}")
        require(settings.get("runs", 0) >= runs, f"{name} has fewer than {runs} runs")
        return self.tables[name]

    def plane(self, name: str, cells: int, runs: int = 0) -> DataFrame:
        """A map that covers the window with all five phases, in at least `cells` × `cells`."""
        table = self.table(name, runs=runs)
        for key, top, count in zip(
            ("psi_r", "psi_e"), (4, 20), table.attrs["settings"]["cells"], strict=True
        ):
            low, high = table.attrs["settings"][key]
            require(low == 0 and high >= top, f"{name} does not cover {key} from 0 to {top}")
            require(count * top / high >= cells, f"{name} is too coarse")
        return table


@dataclass(frozen=True)
class Claim:
    key: str
    source: str
    figure: str  # ours, that shows it
    statement: str  # in our words
    criterion: str
    judge: Callable[[Evidence], Finding]


def claim(
    source: str, figure: str, statement: str, criterion: str
) -> Callable[[Callable[[Evidence], Finding]], Claim]:
    return lambda judge: Claim(judge.__name__, source, figure, statement, criterion, judge)


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise NotApplicable(otherwise)


def binomial(successes: Any, trials: Any) -> tuple[Any, Any]:
    """A fraction and its standard error, which stays above 0 at the ends (Agresti and Coull)."""
    adjusted = (successes + 2) / (trials + 4)
    return successes / trials, (adjusted * (1 - adjusted) / (trials + 4)) ** 0.5


def percent(successes: Any, trials: Any) -> str:
    fraction, error = binomial(successes, trials)
    digits = int(error < 0.005)
    return f"{100 * fraction:.{digits}f} ± {100 * error:.{digits}f}%"


def fraction_of(chosen: Series) -> str:
    """Of parameter points that each stand for the same area, with the error of a random sample."""
    return (
        f"{chosen.sum()} of {len(chosen)} parameter points ({percent(chosen.sum(), len(chosen))})"
    )
