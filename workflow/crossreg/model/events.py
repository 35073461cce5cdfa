"""Events: assignments that are made when a condition turns true, as in SBML."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from crossreg.errors import InputError
from crossreg.model.expression import TIME, Expr, name, names_in, nodes
from crossreg.model.read_only import freeze

LONGEST_CASCADE = 10_000  # of events that set each other off


@dataclass(frozen=True)
class Event:
    name: str
    trigger: Expr
    assignments: Mapping[str, Expr]  # to species or parameters
    # What the trigger is taken to be before t = 0.
    initially_true: bool = False
    # These two matter when several events trigger at once; they are then made in order.
    persistent: bool = True
    values_from_trigger_time: bool = True

    def __post_init__(self) -> None:
        freeze(self, assignments=self.assignments)

    def switching_times(self, variables: Collection[str]) -> list[Expr]:
        """The constants that the trigger compares t with. It may use t in no other way."""
        times = []
        for node in nodes([self.trigger]):
            if name(TIME) in node.args:
                others = [arg for arg in node.args if arg is not name(TIME)]
                if node.op not in ("lt", "le", "eq") or names_in(others) & {TIME, *variables}:
                    raise InputError(
                        f"event '{self.name}': a trigger can only compare the time with a constant"
                    )
                times += others
        return times
