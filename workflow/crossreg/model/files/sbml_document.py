"""Reading an SBML file, and refusing by name what an exact simulation cannot honour."""

import codecs
import math
import re
from typing import Any
from xml.parsers import expat

import libsbml

from crossreg.errors import InputError, UnknownFormat
from crossreg.model.files.sbml_faults import faults_of_form

_MAX_DEPTH = 200


def read_document(data: bytes) -> tuple[Any, list[str]]:
    """The document, and notices of its faults of form."""
    document = libsbml.readSBMLFromString(_checked_xml(data))
    notices = faults_of_form(document)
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
        if is_package and (document.getPackageRequired(plugin.getURI()) or is_flux_balance):
            raise InputError(f"the SBML package '{plugin.getPackageName()}' is not supported")
    _refuse_unsupported(document.getModel())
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


def _checked_xml(data: bytes) -> str:
    """The text, with a declaration that libSBML accepts. Its parser has no limits of its own."""
    parser, depth = expat.ParserCreate(), 0
    encoding = (
        "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    )
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data):
        encoding = declared[1].decode()

    def nest(step: int, element: str = "") -> None:
        nonlocal depth
        if not depth and element.rpartition(":")[2] != "sbml":
            raise UnknownFormat(f"its root element is <{element}>, so it is not SBML")
        depth += step
        if depth > _MAX_DEPTH:
            raise InputError(f"the XML is nested more than {_MAX_DEPTH} levels deep")

    def refuse_doctype(*_: Any) -> None:
        raise InputError("an XML document type declaration is not allowed")

    parser.StartElementHandler = lambda element, _: nest(1, element)
    parser.EndElementHandler = lambda _: nest(-1)
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        body = re.sub(r"\A\s*<\?xml[^>]*>", "", data.decode(encoding))
        parser.Parse(body, True)
    except (expat.ExpatError, UnicodeError, LookupError) as error:
        raise InputError(f"not valid XML: {error}") from None
    return f'<?xml version="1.0" encoding="UTF-8"?>{body}'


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
