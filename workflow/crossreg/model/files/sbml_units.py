"""How many molecules an SBML file means by one unit of amount."""

import math
from collections.abc import Iterable
from typing import Any

import libsbml

AVOGADRO = 6.02214076e23


def molecules_per_unit(model: Any, species: Iterable[Any]) -> list[float]:
    """The different values among the species that are in moles, the commonest first."""
    default = model.getSubstanceUnits() if model.getLevel() > 2 else "substance"
    values = [_in_molecules(model, item.getSubstanceUnits() or default) for item in species]
    return sorted({value for value in values if value > 1.5}, key=lambda v: (-values.count(v), v))


def _in_molecules(model: Any, unit: str) -> float:
    """0 unless the unit has moles in it. Some files give a concentration as their substance."""
    definition = model.getUnitDefinition(unit)
    if definition is None:
        # Level 2 counts in moles unless it is told otherwise.
        is_mole = unit in ("mole", "avogadro") or (unit == "substance" and model.getLevel() == 2)
        return AVOGADRO * is_mole
    for part in definition.getListOfUnits():
        if part.getKind() in (libsbml.UNIT_KIND_MOLE, libsbml.UNIT_KIND_AVOGADRO):
            multiplier = 1 if math.isnan(part.getMultiplier()) else part.getMultiplier()
            scale = part.getScale() if abs(part.getScale()) < 100 else 0  # else it is unset
            return float(AVOGADRO * multiplier * 10.0**scale)
    return 0
