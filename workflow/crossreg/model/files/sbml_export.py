"""A network as SBML level 3 version 2."""

import re
from pathlib import Path
from typing import Any

import libsbml

from crossreg.io.atomic import atomic_path
from crossreg.model.expression import ONE, name, names_in, substitute
from crossreg.model.files.mathml import to_mathml
from crossreg.model.network import Network

# Counts, and a time whose unit the model does not name.
_UNIT = "dimensionless"


def write_sbml(network: Network, path: str | Path) -> None:
    """Species are amounts in one compartment of size 1, and initial rules are kept."""
    document = libsbml.SBMLDocument(3, 2)
    model, taken = document.createModel(), set[str]()
    outputs = {key: rule for key, rule in network.outputs.items() if key not in network.parameters}
    ids = {key: _new_id(key, taken) for key in (*network.species, *network.parameters, *outputs)}
    _set(model, Id=_new_id(network.name, taken), Name=network.name)
    _set(model, SubstanceUnits=_UNIT, ExtentUnits=_UNIT, TimeUnits=_UNIT, VolumeUnits=_UNIT)
    place = _add_compartment(model, _new_id("compartment", taken))
    for key, count in network.initial.items():
        _add_species(model, Id=ids[key], Compartment=place, InitialAmount=float(count))
    for key, value in network.parameters.items():
        constant = key not in network.variables
        if key in network.amount_outputs:
            # A fixed species. Its amount is this concentration times a size of its own.
            home = _add_compartment(model, _new_id(f"{key}_size", taken))
            (size,) = substitute([network.outputs[key]], {name(key): ONE})
            _set(model.createInitialAssignment(), Symbol=home, Math=to_mathml(size, ids))
            species = _add_species(
                model, Id=ids[key], Compartment=home, InitialConcentration=float(value)
            )
            _set(species, HasOnlySubstanceUnits=False, BoundaryCondition=True, Constant=constant)
        else:
            parameter = model.createParameter()
            _set(parameter, Id=ids[key], Value=float(value), Constant=constant, Units=_UNIT)
    for key, rule in network.initial_rules.items():
        if names_in([rule]):
            _set(model.createInitialAssignment(), Symbol=ids[key], Math=to_mathml(rule, ids))
    for key, formula in outputs.items():
        if key in network.amount_outputs:
            _add_species(model, Id=ids[key], Compartment=place)
        else:
            _set(model.createParameter(), Id=ids[key], Constant=False, Units=_UNIT)
        _set(model.createAssignmentRule(), Variable=ids[key], Math=to_mathml(formula, ids))

    for reaction in network.reactions:
        written = model.createReaction()
        _set(written, Id=_new_id(reaction.name, taken), Name=reaction.name)
        _set(written, Reversible=reaction.is_net)
        for side, create in [
            (reaction.reactants, written.createReactant),
            (reaction.products, written.createProduct),
        ]:
            for key, count in side.items():
                _set(create(), Species=ids[key], Stoichiometry=float(count), Constant=True)
        modifiers = names_in([reaction.rate]) - {*reaction.reactants, *reaction.products}
        for key in (key for key in (*network.species, *network.amount_outputs) if key in modifiers):
            _set(written.createModifier(), Species=ids[key])
        _set(written.createKineticLaw(), Math=to_mathml(reaction.rate, ids))

    for event in network.events:
        written = model.createEvent()
        _set(
            written,
            Id=_new_id(event.name, taken),
            UseValuesFromTriggerTime=event.values_from_trigger_time,
        )
        condition = to_mathml(event.trigger, ids, as_condition=True)
        _set(
            written.createTrigger(),
            Math=condition,
            InitialValue=event.initially_true,
            Persistent=event.persistent,
        )
        for key, formula in event.assignments.items():
            _set(written.createEventAssignment(), Variable=ids[key], Math=to_mathml(formula, ids))

    with atomic_path(Path(path)) as scratch:
        scratch.write_text(libsbml.writeSBMLToString(document), "utf-8")


def _add_compartment(model: Any, key: str) -> str:
    _set(
        model.createCompartment(), Id=key, Size=1.0, SpatialDimensions=3, Constant=True, Units=_UNIT
    )
    return key


def _add_species(model: Any, **attributes: Any) -> Any:
    species = model.createSpecies()
    _set(species, SubstanceUnits=_UNIT, **attributes)
    _set(species, HasOnlySubstanceUnits=True, BoundaryCondition=False, Constant=False)
    return species


def _set(element: Any, **attributes: Any) -> None:
    for key, value in attributes.items():
        # libSBML reports a failure only by its return code.
        if getattr(element, f"set{key}")(value) != libsbml.LIBSBML_OPERATION_SUCCESS:
            raise RuntimeError(f"libSBML refused {key} = {value!r}")


def _new_id(text: str, taken: set[str]) -> str:
    candidate = re.sub(r"[^A-Za-z0-9_]+", "_", text)
    while candidate in taken or not re.match(r"[A-Za-z_]", candidate):
        candidate = f"_{candidate}"
    taken.add(candidate)
    return candidate
