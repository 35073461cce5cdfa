"""What an SBML file means by one unit of amount."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import libsbml

AVOGADRO = 6.02214076e23
_MOLECULES = {"item": 1, "dimensionless": 1, "mole": AVOGADRO, "avogadro": AVOGADRO}


class AmountUnit(NamedTuple):
    title: str  # to follow "amounts are in"; empty for single cells or molecules
    molecules: float | None = None  # in one unit, if the file tells


COUNTS = AmountUnit("")


def amount_units(model: Any, species: Iterable[Any]) -> list[AmountUnit]:
    """The different ones that these species declare: the commonest first, and counts last."""
    is_level_3 = model.getLevel() > 2
    default = (model.getSubstanceUnits() or model.getExtentUnits()) if is_level_3 else "substance"
    declared = filter(None, (item.getSubstanceUnits() or default for item in species))
    uses = Counter(_meaning(model, unit) for unit in declared)
    return sorted(uses, key=lambda unit: (unit == COUNTS, -uses[unit], unit.molecules or 0))


def _meaning(model: Any, unit: str) -> AmountUnit:
    if definition := model.getUnitDefinition(unit):
        parts = list(map(_factor, definition.getListOfUnits()))
    elif unit == "substance":
        # Level 2 counts in moles unless it is told otherwise.
        parts = [("mole" if model.getLevel() == 2 else "item", 1.0)]
    else:
        parts = [(unit, 1.0)]
    # Some files give a concentration as their substance. Its volume is left aside.
    amounts = [(kind, factor) for kind, factor in parts if kind in _MOLECULES]
    kinds = {kind for kind, _ in parts}
    if kinds - {"dimensionless"} and not kinds & {"mole", "avogadro", "item"}:
        return AmountUnit("grams" if kinds & {"gram", "kilogram"} else f"the unit '{unit}'")
    molecules = math.prod(_MOLECULES[kind] * factor for kind, factor in amounts)
    if math.isclose(molecules, 1, rel_tol=0.01):
        return COUNTS
    title = "moles" if kinds & {"mole", "avogadro"} else "groups of cells or molecules"
    return AmountUnit(title, float(molecules) if 0 < molecules < math.inf else None)


def _factor(part: Any) -> tuple[str, float]:
    multiplier = 1 if math.isnan(part.getMultiplier()) else part.getMultiplier()
    scale = part.getScale() if abs(part.getScale()) < 100 else 0  # else it is unset
    return libsbml.UnitKind_toString(part.getKind()), multiplier * 10.0**scale
