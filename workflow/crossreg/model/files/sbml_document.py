"""Reading an SBML file, and refusing by name what an exact simulation cannot honour."""

import codecs
import re
from pathlib import Path
from typing import Any
from xml.parsers import expat

import libsbml

from crossreg.errors import InputError
from crossreg.model.network import check_size

MAX_BYTES = 10_000_000
_MAX_DEPTH = 200


def read_document(path: Path) -> Any:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is larger than {MAX_BYTES} bytes")
    document = libsbml.readSBMLFromString(_checked_xml(data))
    _raise_first_error(document)
    if document.getLevel() < 2 or document.getModel() is None:
        raise InputError("expected a model in SBML level 2 or 3")
    for i in range(document.getNumPlugins()):
        plugin = document.getPlugin(i)
        is_package = document.getLevel() == 3 and plugin.getPackageName() != "l3v2extendedmath"
        if is_package and document.getPackageRequired(plugin.getURI()):
            raise InputError(f"the SBML package '{plugin.getPackageName()}' is not supported")
    check_size(document.getModel().getNumSpecies(), document.getModel().getNumReactions())
    _refuse_unsupported(document.getModel())
    # Of libSBML's other checks, that of mathematics can take exponential time.
    for category in ("UNITS", "MATHML", "SBO", "GENERAL"):
        document.setConsistencyChecks(
            getattr(libsbml, f"LIBSBML_CAT_{category}_CONSISTENCY"), False
        )
    for other in (libsbml.LIBSBML_CAT_MODELING_PRACTICE, libsbml.LIBSBML_CAT_OVERDETERMINED_MODEL):
        document.setConsistencyChecks(other, False)
    document.checkConsistency()
    _raise_first_error(document)
    return document


def _checked_xml(data: bytes) -> str:
    """The text, with a declaration that libSBML accepts. Its parser has no limits of its own."""
    parser, depth = expat.ParserCreate(), 0
    encoding = (
        "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    )
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data):
        encoding = declared[1].decode()

    def nest(step: int) -> None:
        nonlocal depth
        depth += step
        if depth > _MAX_DEPTH:
            raise InputError(f"the XML is nested more than {_MAX_DEPTH} levels deep")

    def refuse_doctype(*_: Any) -> None:
        raise InputError("an XML document type declaration is not allowed")

    parser.StartElementHandler, parser.EndElementHandler = lambda *_: nest(1), lambda _: nest(-1)
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        body = re.sub(r"\A\s*<\?xml[^>]*>", "", data.decode(encoding))
        parser.Parse(body, True)
    except (expat.ExpatError, UnicodeError, LookupError) as error:
        raise InputError(f"not valid XML: {error}") from None
    return f'<?xml version="1.0" encoding="UTF-8"?>{body}'


def _raise_first_error(document: Any) -> None:
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR:
            detail = error.getMessage().strip().splitlines()[-1].strip()
            raise InputError(
                f"line {error.getLine()}: not valid SBML: {error.getShortMessage()}. {detail}"
            )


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
            amount = part.getStoichiometry()
            is_whole = 0 <= amount <= 1e6 and amount.is_integer()
            refuse(
                not is_whole,
                place,
                f"a fractional, negative or unset stoichiometry ({amount:g}) is",
            )
