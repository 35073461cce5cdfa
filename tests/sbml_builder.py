"""Small SBML models for the tests."""

import libsbml


class Sbml:
    """One compartment `cell`, and a species X that dies at the rate k X."""

    def __init__(self, level=3, size=1.0, rate="k * X"):
        self.document = libsbml.SBMLDocument(level, 4 if level == 2 else 2)
        self.model = self.document.createModel()
        self.add("Compartment", Id="cell", Size=size, Constant=True)
        self.x = self.species("X", InitialAmount=10.0)
        self.parameter("k", 0.5)
        self.death = self.reaction("death", {"X": 1}, {}, rate)

    def add(self, kind, parent=None, **attributes):
        element = getattr(parent or self.model, f"create{kind}")()
        for key, value in attributes.items():
            getattr(element, f"set{key}")(libsbml.parseL3Formula(value) if key == "Math" else value)
        return element

    def species(self, key, **attributes):
        usual = {"HasOnlySubstanceUnits": True, "BoundaryCondition": False, "Constant": False}
        return self.add("Species", Id=key, Compartment="cell", **(usual | attributes))

    def parameter(self, key, value, constant=True):
        return self.add("Parameter", Id=key, Value=float(value), Constant=constant)

    def reaction(self, key, reactants, products, rate):
        reaction = self.add("Reaction", Id=key, Reversible=False)
        for kind, side in (("Reactant", reactants), ("Product", products)):
            for species, count in side.items():
                self.add(kind, reaction, Species=species, Stoichiometry=float(count), Constant=True)
        self.add("KineticLaw", reaction, Math=rate)
        return reaction

    def event(self, trigger, initially=False, persistent=True, early=True, **assignments):
        event = self.add(
            "Event", Id=f"e{self.model.getNumEvents()}", UseValuesFromTriggerTime=early
        )
        self.add("Trigger", event, Math=trigger, InitialValue=initially, Persistent=persistent)
        for key, formula in assignments.items():
            self.add("EventAssignment", event, Variable=key, Math=formula)
        return event

    def text(self):
        return libsbml.writeSBMLToString(self.document)
