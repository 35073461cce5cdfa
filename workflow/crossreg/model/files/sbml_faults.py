"""Which of libSBML's complaints are mere faults of form, and which touch the mathematics."""

import difflib
import re
from typing import Any

import libsbml

from crossreg.errors import InputError
from crossreg.model.files.sbml_text import INERT_PACKAGES

# Level 3 wants these written out. libSBML then takes the defaults of level 2.
_DEFAULTS = {
    "constant": "as the model uses it",
    "boundaryCondition": "false",
    "hasOnlySubstanceUnits": "false",
    "reversible": "true",
    "fast": "false",
    "persistent": "true",
    "initialValue": "true",
    "useValuesFromTriggerTime": "true",
}
_MEANINGFUL = [*_DEFAULTS, "stoichiometry", "value", "size", "volume", "conversionFactor"]
_MEANINGFUL += ["initialAmount", "initialConcentration", "spatialDimensions", "denominator"]
# By the numbers of the specification's rules: metadata, units, order and empty lists.
_OF_FORM = {10302, *range(10307, 10314), *range(10400, 10600), *range(10700, 10900)}
_OF_FORM |= {20202, 20203, *range(20400, 20500), 21102, 21103, 21122, 21123, 21205}
_MOST_NOTICES = 5


def faults_of_form(document: Any) -> list[str]:
    """Notices for those. Raises InputError for the first of any other kind."""
    found: dict[object, str] = {}
    missing: dict[str, None] = {}
    known = {flag.lower(): flag for flag in _DEFAULTS}
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() < libsbml.LIBSBML_SEV_ERROR:
            continue
        detail = error.getMessage().strip().splitlines()[-1].strip()
        text = error.getShortMessage().rstrip(".") + "."
        text += "" if detail.startswith("Reference:") else f" {detail}"
        absent = re.search(r"required attribute '(\w+)' is missing", detail)
        # libSBML misspells one of the names.
        if absent and (flag := known.get(absent[1].lower())):
            missing[f"{flag} ({_DEFAULTS[flag]})"] = None
        elif _is_harmless(error, detail):
            found.setdefault(error.getErrorId(), f"line {error.getLine()}: ignored: {text}")
        else:
            raise InputError(f"line {error.getLine()}: not valid SBML: {text}")
    notices = list(found.values())[:_MOST_NOTICES]
    if len(found) > _MOST_NOTICES:
        notices.append(f"ignored {len(found) - _MOST_NOTICES} more kinds of fault of form")
    if missing:
        notices.append(f"required attributes are missing, and are taken as: {', '.join(missing)}")
    return notices


def _is_harmless(error: Any, detail: str) -> bool:
    if re.match(r"Attribute '\w+:\w+' is not part of the definition", detail):
        return True  # another program's own
    if stray := re.match(r"Attribute '(\w+)' is not part of the definition", detail):
        return not difflib.get_close_matches(stray[1], _MEANINGFUL, cutoff=0.75)
    is_picture = re.search(rf"[Pp]ackage '?({'|'.join(INERT_PACKAGES)})", detail)
    is_model_id = error.getErrorId() == libsbml.DuplicateComponentId and "<model>" in detail
    is_optional = error.getPackage() in INERT_PACKAGES
    return bool(is_picture or is_model_id or is_optional or error.getErrorId() in _OF_FORM)
