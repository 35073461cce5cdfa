"""From a file's amounts to counts of molecules."""

import math
from dataclasses import replace
from typing import TypeVar

from crossreg.errors import InputError
from crossreg.model.expression import Expr, name, number, substitute
from crossreg.model.reactions import ReactionSystem

N = TypeVar("N", bound=ReactionSystem)
# Kernels hold counts as doubles, which are exact up to here.
MAX_COUNT = 2**53
HOW_TO_SCALE = "--scale on the command line, own_model.scale in a config, scale= in load_model"


def scaled(network: N, scale: float) -> N:
    """With n = scale · amount, a rate w(amount) becomes scale · w(n / scale)."""
    if not 0 < scale < math.inf:
        raise InputError(f"the scale must be a positive number, not {scale}")
    factor = number(scale)
    as_amounts = {name(key): name(key) / factor for key in network.species}

    def inner(formula: Expr) -> Expr:
        return substitute([formula], as_amounts)[0]

    def value_of(key: str, formula: Expr) -> Expr:
        if key not in network.initial:
            return inner(formula)
        return Expr("floor", factor * inner(formula) + number(0.5))

    rules = {key: number(x) for key, x in network.initial.items()} | dict(network.initial_rules)
    counted = replace(
        network,
        reactions=tuple(replace(r, rate=factor * inner(r.rate)) for r in network.reactions),
        events=tuple(
            replace(
                event,
                trigger=inner(event.trigger),
                assignments={key: value_of(key, x) for key, x in event.assignments.items()},
            )
            for event in network.events
        ),
        outputs={
            key: factor * inner(formula) if key in network.amount_outputs else inner(formula)
            for key, formula in network.outputs.items()
        },
        initial_rules={key: value_of(key, rule) for key, rule in rules.items()},
        molecules_per_unit=None,
        amount_unit="",
    )
    lost = [key for key, amount in network.initial.items() if amount and not counted.initial[key]]
    notice = f"at the scale {scale:g}, the initial amount of {', '.join(lost)} rounds to 0"
    return replace(counted, notices=(*counted.notices, notice)) if lost else counted


def require_counts(network: ReactionSystem) -> None:
    """Refuse a start that is no state of a run."""
    for key, amount in network.initial.items():
        if amount > MAX_COUNT or not float(amount).is_integer():
            raise InputError(
                f"the initial count of {key} must be a whole number from 0 to 2^53 to be "
                f"simulated, not {amount:.10g}. If that is an amount, give a scale in molecules "
                f"per unit of amount ({HOW_TO_SCALE}). {_suggestion(network)}"
            )


def notices_of(network: ReactionSystem) -> list[str]:
    """All that the user should know about how the network was read."""
    notices = list(network.notices)
    if network.amount_unit:
        molecules = network.molecules_per_unit
        size = f" ({molecules:.4g} molecules a unit)" if molecules else ""
        notices.append(
            f"the file's amounts are in {network.amount_unit}{size} "
            "but are read as counts, which sets the size of the noise; to change that, give a "
            f"scale ({HOW_TO_SCALE})"
        )
    elif not network.has_whole_start:
        notices.append(
            "the initial amounts are not whole numbers, but any noise is computed as if they were "
            f"counts; to change that, give a scale ({HOW_TO_SCALE})"
        )
    return notices


def _suggestion(network: ReactionSystem) -> str:
    amounts = [amount for amount in network.initial.values() if amount]
    true = network.molecules_per_unit
    if true and 1 <= true * max(amounts) <= 1e9:
        return f"The file's units give --scale {true:.6g}"
    # A hundred of the rarest species, unless that takes more than a million of the commonest.
    decade = min(math.ceil(2 - math.log10(min(amounts))), math.floor(6 - math.log10(max(amounts))))
    scale = 10.0**decade
    too_many = f" The file's units would give {true * max(amounts):.2g}." if true else ""
    return (
        f"For example, --scale {scale:g} starts with up to {scale * max(amounts):.0f} molecules."
        f"{too_many} The smaller the scale, the larger the noise"
    )
