"""Reading an SBML file, and refusing by name what an exact simulation cannot honour."""

import math
from collections.abc import Iterator
from typing import Any

import libsbml

from crossreg.errors import InputError, suggest
from crossreg.model.files.sbml_faults import faults_of_form
from crossreg.model.files.sbml_text import INERT_PACKAGES, checked_text


def read_document(data: bytes) -> tuple[Any, list[str]]:
    """The document, and notices of its faults of form."""
    text, notices = checked_text(data)
    document = libsbml.readSBMLFromString(text)
    notices += faults_of_form(document)
    if document.getModel() is None:
        raise InputError("the SBML document holds no model")
    if document.getLevel() == 1 and not document.setLevelAndVersion(2, 4, False):
        raise InputError("this SBML of level 1 cannot be converted to level 2")
    for i in range(document.getNumPlugins()):
        plugin = document.getPlugin(i)
        is_package = document.getLevel() == 3 and plugin.getPackageName() != "l3v2extendedmath"
        is_flux_balance = plugin.getPackageName() == "fbc" and not any(
            reaction.isSetKineticLaw() for reaction in document.getModel().getListOfReactions()
        )
        matters = document.getPackageRequired(plugin.getURI()) and (
            plugin.getPackageName() not in INERT_PACKAGES
        )
        if is_package and (matters or is_flux_balance):
            raise InputError(f"the SBML package '{plugin.getPackageName()}' is not supported")
    _refuse_unsupported(document.getModel())
    notices += _require_one_definition(document.getModel())
    notices += _overruled_reactions(document.getModel())
    # Of libSBML's other checks, that of mathematics can take exponential time.
    for category in ("UNITS", "MATHML", "SBO", "GENERAL"):
        document.setConsistencyChecks(
            getattr(libsbml, f"LIBSBML_CAT_{category}_CONSISTENCY"), False
        )
    for other in (libsbml.LIBSBML_CAT_MODELING_PRACTICE, libsbml.LIBSBML_CAT_OVERDETERMINED_MODEL):
        document.setConsistencyChecks(other, False)
    document.getErrorLog().clearLog()  # or it would check nothing
    document.checkConsistency()
    return document, notices + faults_of_form(document)


def _require_one_definition(model: Any) -> Iterator[str]:
    """Yields notices. libSBML checks this only along with rules that many files break."""
    items = (
        *model.getListOfSpecies(),
        *model.getListOfParameters(),
        *model.getListOfCompartments(),
    )
    known, defined = {item.getId() for item in items}, dict[str, str]()
    definitions = [("a rule", rule.getVariable(), rule) for rule in model.getListOfRules()]
    definitions += [
        ("an initial assignment", a.getSymbol(), a) for a in model.getListOfInitialAssignments()
    ]
    for kind, key, element in definitions:
        subject = f"line {element.getLine()}: {kind} sets '{key}'"
        if key not in known:
            raise InputError(
                f"{subject}, which is no species, parameter or compartment; {suggest(key, known)}"
            )
        if key in defined:
            raise InputError(f"{subject}, and so does {defined[key]}; keep one of them")
        defined[key] = f"{kind} in line {element.getLine()}"
    for item in model.getListOfSpecies():
        if item.isSetInitialAmount() and item.isSetInitialConcentration():
            amount, concentration = item.getInitialAmount(), item.getInitialConcentration()
            place = model.getCompartment(item.getCompartment())
            size = place.getSize() if place and place.getId() not in defined else math.nan
            if item.getId() not in defined and not math.isclose(amount, concentration * size):
                raise InputError(
                    f"species '{item.getId()}' has two starting values, the amount {amount:g} and "
                    f"the concentration {concentration:g}; keep one of them"
                )
            item.unsetInitialConcentration()
            yield f"species '{item.getId()}' has two starting values; its concentration is ignored"


def _overruled_reactions(model: Any) -> list[str]:
    """Valid SBML marks a species as a boundary if reactions name it but do not change it."""
    parts = (
        part
        for reaction in model.getListOfReactions()
        for part in (*reaction.getListOfReactants(), *reaction.getListOfProducts())
    )
    species = filter(None, map(model.getSpecies, dict.fromkeys(p.getSpecies() for p in parts)))
    held = [
        item.getId()
        for item in species
        if not item.getBoundaryCondition() and (item.getConstant() or model.getRule(item.getId()))
    ]
    notice = f"reactions do not change {', '.join(held)}: each is constant or set by a rule"
    return [notice] * bool(held)


def _refuse_unsupported(model: Any) -> None:
    def refuse(found: object, place: str, feature: str) -> None:
        if found:
            raise InputError(f"{place}: {feature} not supported")

    refuse(model.getNumConstraints(), "the model", "constraints are")
    for item in (model, *model.getListOfSpecies()):
        refuse(item.isSetConversionFactor(), f"'{item.getId()}'", "conversion factors are")
    for rule in model.getListOfRules():
        refuse(rule.isRate(), f"the rule for '{rule.getVariable()}'", "rate rules are")
        refuse(rule.isAlgebraic(), "the model", "algebraic rules are")
    targets = {rule.getVariable() for rule in model.getListOfRules()}
    targets |= {assignment.getSymbol() for assignment in model.getListOfInitialAssignments()}
    for event in model.getListOfEvents():
        place = f"event '{event.getId()}'"
        refuse(event.isSetDelay(), place, "delays are")
        refuse(event.isSetPriority(), place, "priorities are")
        for target in (
            assignment.getVariable() for assignment in event.getListOfEventAssignments()
        ):
            refuse(model.getCompartment(target), place, "assignments to compartments are")
            targets.add(target)
    for reaction in model.getListOfReactions():
        place = f"reaction '{reaction.getId()}'"
        refuse(reaction.isSetFast() and reaction.getFast(), place, "fast reactions are")
        for part in (*reaction.getListOfReactants(), *reaction.getListOfProducts()):
            is_variable = part.isSetStoichiometryMath() or part.getId() in targets
            refuse(is_variable, place, "variable stoichiometry is")
            amount = part.getStoichiometry() / part.getDenominator()
            if not math.isnan(amount):
                refuse(amount < 0, place, f"a negative stoichiometry ({amount:g}) is")
                refuse(amount > 1e6, place, f"a stoichiometry above a million ({amount:g}) is")
                # That of a species which does not change makes no difference.
                species = model.getSpecies(part.getSpecies())
                changes = species is None or not species.getBoundaryCondition()
                is_fraction = changes and not amount.is_integer()
                refuse(is_fraction, place, f"a fractional stoichiometry ({amount:g}) is")
