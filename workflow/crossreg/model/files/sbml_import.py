"""An SBML model as a network. Amounts are counts, and kinetic laws are events per unit time."""

import math
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from crossreg.errors import InputError, inside
from crossreg.model.events import Event
from crossreg.model.expression import (
    ONE,
    TIME,
    ZERO,
    Expr,
    name,
    names_in,
    nodes,
    number,
    substitute,
)
from crossreg.model.files.mathml import from_mathml
from crossreg.model.files.sbml_document import read_document
from crossreg.model.network import MAX_NODES, Network, Reaction


def read_sbml(path: Path) -> Network:
    document = read_document(path)
    try:
        return _Importer(document.getModel()).network(path.stem)
    except RecursionError:
        raise InputError("its rules or functions refer to themselves, or nest too deeply") from None


class _Importer:
    """Each species, parameter and compartment is either stored or stands for a formula.

    Species that reactions can change are stored as counts. Every other stored one is a parameter.
    """

    def __init__(self, model: Any) -> None:
        self.model = model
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
        self.known: dict[Any, Expr] = {}

    def network(self, fallback_name: str) -> Network:
        reactions = tuple(map(self.reaction, self.model.getListOfReactions()))
        events = tuple(
            self.event(e, i) for i, e in enumerate(self.model.getListOfEvents(), start=1)
        )
        outputs = {self.label(k): self.amount(k) for k in self.species if k not in self.counted}
        outputs |= {
            self.label(k): self.value(k)
            for k in self.items
            if k not in self.species and (k in self.rules or k in self.set_by_events)
        }
        changing = [k for k in self.items if k in self.counted or k in self.set_by_events]
        rules = {self.label(key): self.first_stored(key) for key in changing}
        roots = [*(r.rate for r in reactions), *outputs.values(), *rules.values()]
        used = names_in(
            [*roots, *(x for e in events for x in (e.trigger, *e.assignments.values()))]
        )
        parameters = {}
        for key in self.items:
            if self.is_stored(key) and key not in self.counted:
                if key in self.assignments:
                    parameters[self.label(key)] = 0.0  # until its rule is applied
                elif self.label(key) in used or math.isfinite(self.declared(key)):
                    parameters[self.label(key)] = self.required(key)
                    rules.pop(self.label(key), None)
        return Network(
            self.model.getId() or fallback_name,
            initial=dict.fromkeys(map(self.label, self.counted), 0),
            parameters=parameters | self.local_values,
            reactions=reactions,
            events=events,
            outputs=outputs,
            initial_rules=rules,
        )

    def reaction(self, reaction: Any) -> Reaction:
        with inside(f"reaction '{reaction.getId()}'"):
            rate = self.value(reaction.getId())
            # Level 2 calls a reaction reversible unless told otherwise, so there the law decides.
            subtracts = any(node.op in ("sub", "neg") for node in nodes([rate]))
            if reaction.getReversible() and (subtracts or self.model.getLevel() > 2):
                raise InputError("reversible net rates are not supported; write two reactions")
            sides = []
            for parts in (reaction.getListOfReactants(), reaction.getListOfProducts()):
                side: Counter[str] = Counter()
                for part in parts:
                    if part.getSpecies() not in self.species:
                        raise InputError(f"unknown species '{part.getSpecies()}'")
                    if part.getSpecies() in self.counted:
                        side[self.label(part.getSpecies())] += int(part.getStoichiometry())
                sides.append(dict(side))
        return Reaction(reaction.getId(), sides[0], sides[1], rate)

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

    def is_stored(self, key: str) -> bool:
        varies = key in self.counted or key in self.set_by_events
        return key not in self.rules and (varies or key not in self.assignments)

    def holds_concentration(self, key: str) -> bool:
        """A fixed species is stored as the file gives it, so that it can be set that way."""
        return key not in self.counted and self.species[key].isSetInitialConcentration()

    def unit(self, key: str) -> Expr:
        """What is stored, over what the symbol means in a formula."""
        if key not in self.species:
            return ONE
        item = self.species[key]
        if self.holds_concentration(key) == (not item.getHasOnlySubstanceUnits()):
            return ONE
        return ONE / self.size(key) if self.holds_concentration(key) else self.size(key)

    def size(self, species: str) -> Expr:
        key = self.species[species].getCompartment()
        is_point = key in self.items and self.items[key].getSpatialDimensionsAsDouble() == 0
        return ONE if is_point else self.value(key)

    def amount(self, key: str) -> Expr:
        if self.is_stored(key) and not self.holds_concentration(key):
            return name(self.label(key))
        return self.value(key) * (
            ONE if self.species[key].getHasOnlySubstanceUnits() else self.size(key)
        )

    def value(self, key: str) -> Expr:
        """What a symbol means in a formula."""
        if key not in self.known:
            if reaction := self.model.getReaction(key):
                self.known[key] = self.kinetic_law(reaction)
            elif key not in self.items:
                raise InputError(f"unknown symbol '{key}'")
            elif key in self.rules:
                self.known[key] = self.formula(self.rules[key])
            elif self.is_stored(key):
                self.known[key] = name(self.label(key)) / self.unit(key)
            else:
                self.known[key] = self.at_start(self.formula(self.assignments[key]))
        return self.known[key]

    def kinetic_law(self, reaction: Any) -> Expr:
        law, local = reaction.getKineticLaw(), {}
        if law is None:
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

    def at_start(self, formula: Expr) -> Expr:
        """The formula at t = 0, in the parameters alone."""
        changing = {self.label(key): key for key in (*self.counted, *self.set_by_events)}
        first = {
            name(n): self.first_stored(changing[n]) for n in names_in([formula]) & changing.keys()
        }
        return substitute([formula], first | {name(TIME): ZERO})[0]

    def first_stored(self, key: str) -> Expr:
        if (key, "first") not in self.known:
            if key in self.assignments:
                first = self.formula(self.assignments[key]) * self.unit(key)
            elif key in self.counted and self.species[key].isSetInitialConcentration():
                first = number(self.required(key)) * self.size(key)
            else:
                first = number(self.required(key))
            self.known[key, "first"] = self.at_start(first)
        return self.known[key, "first"]

    def declared(self, key: str) -> float:
        item = self.items[key]
        for attribute in ("InitialAmount", "InitialConcentration", "Value", "Size"):
            if getattr(item, f"isSet{attribute}", bool)():
                return float(getattr(item, f"get{attribute}")())
        return math.nan

    def required(self, key: str) -> float:
        if math.isnan(value := self.declared(key)):
            raise InputError(f"'{key}' has no initial value or size")
        return value
