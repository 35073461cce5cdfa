"""Initial values, compartments and scales in SBML, also after a round trip through export."""

import libsbml
import numpy as np
import pytest

from crossreg import InputError, fixed_points, load_model, simulate, solve_ode, write_sbml
from crossreg.methods.survey import Survey
from networks import assert_moments
from sbml_builder import Sbml


@pytest.fixture(params=["read", "exported"])
def either(request, load, tmp_path):
    def from_model(model):
        if request.param == "read":
            return load(model)
        write_sbml(load(model), tmp_path / "out.xml")
        document = libsbml.readSBML(str(tmp_path / "out.xml"))
        assert document.checkConsistency() == 0, document.getErrorLog().toString()
        return load_model(tmp_path / "out.xml")

    return from_model


@pytest.mark.parametrize("given", ["InitialConcentration", "InitialAmount", "assignment"])
def test_a_boundary_species_keeps_its_amount_in_a_growing_compartment(either, given):
    m = Sbml(rate="0")
    m.model.getCompartment(0).setConstant(False)
    m.add("AssignmentRule", Variable="cell", Math="2 + 2 * time")
    start = {"InitialConcentration": {given: 10.0}, "InitialAmount": {given: 20.0}}.get(given, {})
    m.species("B", HasOnlySubstanceUnits=False, BoundaryCondition=True, **start)
    if not start:
        m.add("InitialAssignment", Symbol="B", Math="20 * k")
    m.reaction("make", {}, {"X": 1}, "1000 * B")
    network = either(m)
    assert simulate(network, t_end=0.1, seed=1, times=[0, 0.1])["B"].tolist() == [[20, 20]]
    assert solve_ode(network, [9])[0, 0] == pytest.approx(10 + 1e4 * np.log(10))


@pytest.mark.parametrize(("size", "count"), [(2.0, 20), (None, 10)])
def test_in_level_3_the_size_of_a_point_counts(load, size, count):
    m = Sbml()
    m.add(
        "Compartment",
        Id="dot",
        SpatialDimensions=0,
        Constant=True,
        **({"Size": size} if size else {}),
    )
    m.species("Y", InitialConcentration=10.0, HasOnlySubstanceUnits=False).setCompartment("dot")
    assert load(m).initial["Y"] == count


def test_a_start_follows_a_parameter_that_an_event_sets_later(either):
    m = Sbml(rate="0")
    m.parameter("dose", 1, constant=False)
    m.add("InitialAssignment", Symbol="X", Math="100 * dose")
    m.event("time >= 5", dose="0")
    assert simulate(either(m).with_parameters(dose=3), t_end=9, seed=1).final.tolist() == [[300]]


def test_a_start_follows_another(either):
    m = Sbml()
    m.species("B")
    m.add("InitialAssignment", Symbol="B", Math="100 - X")
    assert either(m).with_initial(X=40).initial == {"X": 40, "B": 60}
    assert either(m).with_initial(B=5).with_initial(X=40).initial == {"X": 40, "B": 5}


def derived():
    m = Sbml()
    m.parameter("q", 1)
    m.parameter("n", 10)
    m.add("InitialAssignment", Symbol="X", Math="2 * n")
    m.add("InitialAssignment", Symbol="k", Math="3 * q")
    m.reaction("birth", {}, {"X": 1}, "60")
    return m


def test_a_derived_parameter_follows_unless_it_is_set(either):
    network = either(derived())
    assert network.with_parameters(n=5).initial["X"] == 10
    assert network.with_parameters(q=2).rates([1])[0] == 6
    assert network.with_parameters(k=2).with_parameters(q=9).rates([1])[0] == 2


def test_a_derived_parameter_follows_on_a_map(load):
    survey = Survey.over(load(derived()), q=np.array([[1.0, 2, 4]]))
    np.testing.assert_allclose(survey.roots.states[:, 0], [20, 10, 5])


def half_a_unit():
    m = Sbml(rate="k * X^2")
    m.x.setInitialAmount(0.5)
    m.species("B", InitialAmount=0.25, BoundaryCondition=True)
    m.reaction("birth", {}, {"X": 1}, "2 * B")
    return m


def test_fractional_amounts_are_analysed_and_a_scale_is_asked_for(load):
    network = load(half_a_unit())
    assert fixed_points(network)[0].state == pytest.approx([1])
    with pytest.raises(
        InputError, match=r"count of X .* not 0\.5.*--scale 1000 starts with up to 500"
    ):
        simulate(network, t_end=1, seed=1)


def test_a_scale_keeps_the_mean_field_and_sets_the_noise(load):
    m = half_a_unit()
    m.event("X > 0.9 && time > 30", X="X / 3")
    amounts, counts = load(m), load(m, scale=4000)
    times = [1, 29, 30.5]
    np.testing.assert_allclose(
        solve_ode(counts, times), 4000 * solve_ode(amounts, times), rtol=3e-4
    )
    result = simulate(counts, t_end=31, seed=1, runs=600, times=times)
    assert_moments(result["X"][:, 1], 4000, 2000)
    assert result["X"][:, 2].max() < 3000
    assert set(result["B"].ravel()) == {1000}


def in_nanomoles(level):
    m = Sbml(level)
    unit = m.add("UnitDefinition", Id="nmol" if level == 3 else "substance")
    m.add("Unit", unit, Kind=libsbml.UNIT_KIND_MOLE, Exponent=1, Scale=-9, Multiplier=1.0)
    if level == 3:
        m.model.setSubstanceUnits("nmol")
    return m


@pytest.mark.parametrize("level", [2, 3])
def test_moles_that_are_read_as_counts_get_a_notice(load, caplog, level):
    load(in_nanomoles(level), scale=100)
    assert caplog.text == ""
    load(in_nanomoles(level))
    assert "in moles (6.022e+14 molecules a unit) but are read as counts" in caplog.text


def test_the_scale_of_the_files_units_is_suggested_if_it_is_usable(load):
    m = in_nanomoles(3)
    m.x.setInitialAmount(1e-12)
    with pytest.raises(InputError, match=r"units give --scale 6\.02214e\+14"):
        simulate(load(m), t_end=1, seed=1)


def test_a_species_that_a_scale_rounds_away_gets_a_notice(load, caplog):
    assert load(half_a_unit(), scale=0.9).initial == {"X": 0}
    assert "the initial amount of X rounds to 0" in caplog.text
