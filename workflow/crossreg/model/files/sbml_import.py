"""An SBML model as a network. Kinetic laws are events per unit time."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import libsbml

from crossreg.errors import InputError, inside
from crossreg.model.events import Event
from crossreg.model.expression import ONE, TIME, ZERO, Expr, name, names_in, number, substitute
from crossreg.model.files.mathml import from_mathml
from crossreg.model.files.reversible import split_reversible
from crossreg.model.files.sbml_document import read_document
from crossreg.model.files.sbml_units import COUNTS, amount_units
from crossreg.model.network import MAX_NODES, Network, Reaction, check_size


def read_sbml(data: bytes, fallback_name: str) -> Network:
    document, notices = read_document(data)
    model = document.getModel()
    try:
        network = _Importer(model, notices).network(fallback_name)
    except RecursionError:
        raise InputError("its rules or functions refer to themselves, or nest too deeply") from None
    reversible = {item.getId() for item in model.getListOfReactions() if item.getReversible()}
    return split_reversible(network, reversible) if reversible else network


class _Importer:
    """Each species, parameter and compartment is either stored or stands for a rule's formula.

    Species that reactions can change are stored as amounts. Every other stored one is a parameter.
    """

    def __init__(self, model: Any, notices: list[str]) -> None:
        self.model, self.notices = model, dict.fromkeys(notices)
        self.rules = {rule.getVariable(): rule.getMath() for rule in model.getListOfRules()}
        self.assignments = {a.getSymbol(): a.getMath() for a in model.getListOfInitialAssignments()}
        self.set_by_events = {
            a.getVariable() for e in model.getListOfEvents() for a in e.getListOfEventAssignments()
        }
        self.species = {item.getId(): item for item in model.getListOfSpecies()}
        others = (*model.getListOfCompartments(), *model.getListOfParameters())
        self.items = self.species | {item.getId(): item for item in others}
        self.counted = [
            key
            for key, item in self.species.items()
            if not (item.getBoundaryCondition() or item.getConstant() or key in self.rules)
        ]
        self.local_values: dict[str, float] = {}
        self.first_sizes: dict[str, Expr] = {}  # of the compartments that change
        self.known: dict[Any, Expr] = {}

    def network(self, fallback_name: str) -> Network:
        if self.species and not self.counted:
            raise InputError("no reaction can change a species: each is fixed, or set by a rule")
        check_size(len(self.counted), self.model.getNumReactions())
        reactions = tuple(map(self.reaction, self.model.getListOfReactions()))
        events = tuple(
            self.event(e, i) for i, e in enumerate(self.model.getListOfEvents(), start=1)
        )
        amounts = {self.label(k): self.amount(k) for k in self.species if k not in self.counted}
        outputs = amounts | {
            self.label(k): self.value(k)
            for k in self.items
            if k not in self.species and (k in self.rules or k in self.set_by_events)
        }
        rules = {self.label(key): self.first_stored(key) for key in self.counted}
        in_events = [x for e in events for x in (e.trigger, *e.assignments.values())]
        roots = [*(r.rate for r in reactions), *outputs.values(), *rules.values(), *in_events]
        parameters, derived = self.parameters(roots)
        for key in sorted(names_in([*roots, *derived.values()]) - derived.keys()):
            if (place := self.model.getCompartment(key)) and not place.isSetSize():
                self.notices[f"compartment '{key}' has no size, which is taken as 1"] = None
        units = amount_units(self.model, [self.species[key] for key in self.counted])
        unit = units[0] if units else COUNTS
        if len(units) > 1:
            self.notices["its species have different units of amount; a scale is one for all"] = (
                None
            )
        return Network(
            self.model.getId() or fallback_name,
            initial=dict.fromkeys(map(self.label, self.counted), 0),
            parameters=parameters | self.local_values,
            reactions=reactions,
            events=events,
            outputs=outputs,
            initial_rules=rules | derived,
            amount_outputs=tuple(amounts),
            molecules_per_unit=unit.molecules,
            amount_unit=unit.title,
            notices=tuple(self.notices),
        )

    def parameters(self, roots: list[Expr]) -> tuple[dict[str, float], dict[str, Expr]]:
        """Their values and initial rules. A flaw in one that `roots` do not need is no obstacle."""
        stored = {self.label(k): k for k in self.items if k not in (*self.rules, *self.counted)}
        derived: dict[str, Expr] = {}
        flaws: dict[str, InputError] = {}
        for label, key in stored.items():
            try:
                if key in self.assignments:
                    with inside(f"the initial assignment to '{key}'"):
                        derived[label] = self.first_stored(key)
                elif not math.isfinite(self.required(key)):
                    raise InputError(f"'{key}' must be a finite number, not {self.declared(key)}")
            except InputError as error:
                flaws[label] = error
        derived |= self.first_sizes
        while doomed := [key for key, rule in derived.items() if names_in([rule]) & flaws.keys()]:
            flaws |= {
                key: flaws[min(names_in([derived.pop(key)]) & flaws.keys())] for key in doomed
            }
        if needed := names_in(roots) & flaws.keys():
            raise flaws[min(needed)]
        values = {label: self.declared(key) for label, key in stored.items() if label not in flaws}
        return values | dict.fromkeys(derived, 0.0), derived

    def reaction(self, reaction: Any) -> Reaction:
        with inside(f"reaction '{reaction.getId()}'"):
            sides = []
            for parts in (reaction.getListOfReactants(), reaction.getListOfProducts()):
                side: Counter[str] = Counter()
                for part in parts:
                    if part.getSpecies() not in self.species:
                        raise InputError(f"unknown species '{part.getSpecies()}'")
                    if part.getSpecies() in self.counted:
                        side[self.label(part.getSpecies())] += int(self.stoichiometry(part))
                sides.append(dict(side))
            return Reaction(reaction.getId(), sides[0], sides[1], self.kinetic_law(reaction))

    def stoichiometry(self, part: Any) -> float:
        if math.isnan(part.getStoichiometry()):
            self.notices["a stoichiometry that is not given is taken as 1"] = None
            return 1
        return float(part.getStoichiometry() / part.getDenominator())

    def event(self, event: Any, position: int) -> Event:
        label, trigger, assignments = event.getId() or str(position), event.getTrigger(), {}
        with inside(f"event '{label}'"):
            for assignment in event.getListOfEventAssignments():
                key = assignment.getVariable()
                if key not in self.items or key in self.rules:
                    raise InputError(f"'{key}' cannot be assigned to")
                assignments[self.label(key)] = self.formula(assignment.getMath()) * self.unit(key)
            condition = self.formula(trigger and trigger.getMath())
        options = (
            trigger.getInitialValue(),
            trigger.getPersistent(),
            event.getUseValuesFromTriggerTime(),
        )
        return Event(label, condition, assignments, *options)

    def label(self, key: str) -> str:
        """An id as a name in the network, where t is the time."""
        if key == TIME:
            while key == TIME or key in self.items:
                key += "_"
        return key

    def holds_concentration(self, key: str) -> bool:
        """A fixed species is stored as the file gives it, so that it can be set that way."""
        item = self.species[key]
        if key in self.assignments and key not in (*self.counted, *self.set_by_events):
            return not item.getHasOnlySubstanceUnits()
        return key not in self.counted and item.isSetInitialConcentration()

    def unit(self, key: str) -> Expr:
        """What is stored, over what the symbol means in a formula."""
        if key not in self.species:
            return ONE
        meant = ONE if self.species[key].getHasOnlySubstanceUnits() else self.size(key)
        held = self.first_size(key) if self.holds_concentration(key) else ONE
        return ONE if meant is held else meant / held

    def size(self, species: str) -> Expr:
        key = self.species[species].getCompartment()
        if key not in self.items:
            raise InputError(f"species '{species}' is in the unknown compartment '{key}'")
        # In level 2 a point has no size; in level 3 it may have one, which then counts.
        is_point = self.items[key].getSpatialDimensionsAsDouble() == 0
        has_size = self.items[key].isSetSize() or key in (*self.rules, *self.assignments)
        return ONE if is_point and not (has_size and self.model.getLevel() > 2) else self.value(key)

    def first_size(self, species: str) -> Expr:
        """The size at t = 0. In a compartment that changes, a fixed species keeps its amount."""
        size, changing = self.size(species), map(self.label, (*self.counted, *self.set_by_events))
        if names_in([size]).isdisjoint({TIME, *changing}):
            return size
        key = f"{self.species[species].getCompartment()}.initial"
        self.first_sizes[key] = _at_start(size)
        return name(key)

    def amount(self, key: str) -> Expr:
        if key in self.rules:
            in_amounts = self.species[key].getHasOnlySubstanceUnits()
            return self.value(key) * (ONE if in_amounts else self.size(key))
        held = self.first_size(key) if self.holds_concentration(key) else ONE
        return name(self.label(key)) * held

    def value(self, key: str) -> Expr:
        """What a symbol means in a formula."""
        if key not in self.known:
            if key in self.rules and key in self.items:
                self.known[key] = self.formula(self.rules[key])
            elif key in self.items:
                self.known[key] = name(self.label(key)) / self.unit(key)
            elif reaction := self.model.getReaction(key):
                self.known[key] = self.kinetic_law(reaction)
            elif part := self.model.getSpeciesReference(key):
                self.known[key] = number(self.stoichiometry(part))
            else:
                raise InputError(f"unknown symbol '{key}'")
        return self.known[key]

    def kinetic_law(self, reaction: Any) -> Expr:
        law, local = reaction.getKineticLaw(), {}
        if law is None or law.getMath() is None:
            raise InputError("it has no kinetic law")
        for parameter in map(law.getParameter, range(law.getNumParameters())):
            key = f"{reaction.getId()}.{parameter.getId()}"
            self.local_values[key] = parameter.getValue() if parameter.isSetValue() else math.nan
            local[parameter.getId()] = name(key)
        return self.formula(law.getMath(), local)

    def formula(self, tree: Any, local: Mapping[str, Expr] | None = None) -> Expr:
        if tree is None:
            raise InputError("a formula is missing")
        return from_mathml(tree, lambda key: (local or {}).get(key) or self.value(key), self.call)

    def call(self, function: str, args: tuple[Expr, ...]) -> Expr:
        if (function, args) not in self.known:
            definition = self.model.getFunctionDefinition(function)
            if definition is None or definition.getNumArguments() != len(args):
                raise InputError(f"no function '{function}' of {len(args)} arguments is defined")
            if len(self.known) > MAX_NODES:
                raise InputError(f"its functions expand to more than {MAX_NODES} operations")
            local = {definition.getArgument(i).getName(): arg for i, arg in enumerate(args)}
            self.known[function, args] = self.formula(definition.getBody(), local)
        return self.known[function, args]

    def first_stored(self, key: str) -> Expr:
        if key in self.assignments:
            return _at_start(self.formula(self.assignments[key]) * self.unit(key))
        if self.species[key].isSetInitialConcentration():
            return _at_start(number(self.required(key)) * self.size(key))
        return number(self.required(key))

    def declared(self, key: str) -> float:
        item = self.items[key]
        for attribute in ("InitialAmount", "InitialConcentration", "Value", "Size"):
            if getattr(item, f"isSet{attribute}", bool)():
                return float(getattr(item, f"get{attribute}")())
        return 1.0 if item.getTypeCode() == libsbml.SBML_COMPARTMENT else math.nan

    def required(self, key: str) -> float:
        if math.isnan(value := self.declared(key)):
            raise InputError(f"'{key}' has no initial value")
        return value


def _at_start(formula: Expr) -> Expr:
    """As an initial rule, in which a name means the value at t = 0."""
    return substitute([formula], {name(TIME): ZERO})[0]
