"""What a model file says is read as it is meant, or reported."""

import itertools
import math

import numpy as np
import pytest

from crossreg import InputError, Network, load_model, simulate, solve_ode, stable_point, write_sbml
from crossreg.model.files.sbml_import import read_sbml
from crossreg.model.scale import notices_of
from networks import assert_mean, network_of
from sbml_builder import Sbml

PACKAGE = 'xmlns:{0}="http://www.sbml.org/sbml/level3/version1/{0}/version1" {0}:required="false"'


def read(text):
    return read_sbml(text.encode(), "test")


def with_expressions(expressions):
    reactions = {"birth": ("X -> 2 X", "births"), "death": ("X -> 0", "X")}
    return Network.from_text(
        "test", species={"X": 5}, parameters={}, reactions=reactions, expressions=expressions
    )


def test_expressions_may_come_in_any_order():
    lines = [("births", "2 * X * free"), ("free", "1 - X / top"), ("top", "200")]
    networks = [with_expressions(dict(order)) for order in itertools.permutations(lines)]
    assert len({network.describe() for network in networks}) == 1
    assert stable_point(networks[0]).state == pytest.approx([100])
    with pytest.raises(InputError, match="'a' is circular: it uses 'b', which uses 'births'"):
        with_expressions({"a": "b", "b": "births", "births": "a"})


@pytest.mark.parametrize(
    ("kinds", "target", "message"),
    [
        (["AssignmentRule"], "K", "a rule sets 'K', .* did you mean 'k'"),
        (["InitialAssignment"], "K", "an initial assignment sets 'K'"),
        (["AssignmentRule"], "death", "no species, parameter or compartment"),
        (["InitialAssignment"] * 2, "k", "sets 'k', and so does an initial assignment"),
        (["AssignmentRule"] * 2, "k", "sets 'k', and so does a rule"),
        (["AssignmentRule", "InitialAssignment"], "k", "sets 'k', and so does a rule"),
    ],
)
def test_a_definition_is_never_dropped(kinds, target, message):
    sbml = Sbml()
    for value, kind in enumerate(kinds):
        sbml.add(kind, **{"Variable" if "Rule" in kind else "Symbol": target}, Math=str(value))
    with pytest.raises(InputError, match=message):
        read(sbml.text())


def test_an_event_sets_a_name_once():
    sbml = Sbml()
    sbml.add("EventAssignment", sbml.event("time > 1", X="1"), Variable="X", Math="2")
    with pytest.raises(InputError, match="'X'"):
        read(sbml.text())


def test_two_starting_values_must_agree():
    text = Sbml(size=2.0).text()
    network = read(text.replace("<species ", '<species initialConcentration="5" '))
    assert network.initial == {"X": 10}
    assert "two starting values" in network.notices[0]
    with pytest.raises(InputError, match="the amount 10 and the concentration 7"):
        read(text.replace("<species ", '<species initialConcentration="7" '))


def test_a_reaction_that_cannot_change_its_species_is_reported():
    sbml = Sbml()
    sbml.species("Y", InitialAmount=1.0, Constant=True)
    sbml.reaction("use", {"Y": 1}, {"X": 1}, "k")
    assert "reactions do not change Y" in read(sbml.text()).notices[0]


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("<cn>2,5</cn>", "'2,5' must be a number with a decimal point"),
        ("<cn>1 000</cn>", "'1 000'"),
        ("<cn>1<sep/>3</cn>", "'1 <sep/> 3'"),
        ('<cn type="integer">1e3</cn>', "'1e3' must be digits"),
        ('<cn type="integer">2.5</cn>', "'2.5'"),
        ('<cn type="e-notation">1<sep/>2.5</cn>', "whole exponent"),
        ('<cn type="rational">1.5<sep/>2</cn>', "two whole numbers"),
        ('<cn type="integer" base="16">10</cn>', "base 16"),
        ("<apply><plus/> 3 <cn>1</cn></apply>", "'3' stands in a formula"),
        ("<apply><log/><cn>8</cn><logbase><cn>2</cn></logbase></apply>", "wrong place"),
        ("<cn>1</cn></apply><apply><times/>", "more than one formula"),
    ],
)
def test_a_formula_is_not_read_in_part(written, message):
    with pytest.raises(InputError, match=rf"line \d+: .*{message}"):
        read(Sbml().text().replace("<ci> k </ci>", written))


def test_a_second_kinetic_law_is_refused():
    with pytest.raises(InputError, match="a second <kineticLaw>"):
        read(Sbml().text().replace("</reaction>", "<kineticLaw/></reaction>"))


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize(
    ("kind", "scale", "multiplier", "said"),
    [
        ("item", 3, 1, "(1000 molecules a unit)"),
        ("dimensionless", 0, 1e6, "(1e+06 molecules a unit)"),
        ("gram", -3, 1, "in grams but"),
        ("mole", -9, 1, "in moles (6.022e+14"),
        ("item", 0, 1, None),
        ("mole", 0, 1 / 6.02214e23, None),
    ],
)
def test_amounts_that_are_no_counts_get_a_notice(level, kind, scale, multiplier, said):
    sbml = Sbml(level)
    unit = sbml.add("Unit", sbml.add("UnitDefinition", Id="lot"), Scale=scale, Exponent=1)
    unit.setMultiplier(multiplier)
    sbml.x.setSubstanceUnits("lot")
    network = read(
        sbml.text()
        .replace('kind="(Invalid UnitKind)"', "")
        .replace("<unit ", f'<unit kind="{kind}" ')
    )
    assert [said in notice for notice in notices_of(network)] == [True] * bool(said)
    assert not notices_of(network.with_scale(10))


@pytest.mark.parametrize(
    "markup",
    [
        '<layout:listOfLayouts><render:novelty render:id="X" note="a > b"/></layout:listOfLayouts>',
        "<render:listOfStyles/><render:listOfStyles></render:listOfStyles>",
        "<notes><p>é</p><p><cn>2,5</cn></p></notes><notes/>",
        f"<annotation>{'<a>' * 300}{'</a>' * 300}</annotation>",
        '<v:view xmlns:v="urn:viewer"><v:point/><v:point/></v:view>',
    ],
    ids=range(5),
)
def test_markup_that_changes_nothing_is_never_refused(markup):
    plain = Sbml().text()
    text = plain.replace("<sbml ", f"<sbml {PACKAGE.format('layout')} {PACKAGE.format('render')} ")
    text = text.replace("<species ", '<species xmlns:v="urn:viewer" v:size="3" ')
    assert read(text.replace("</model>", f"{markup}</model>")).describe() == read(plain).describe()


def test_a_missing_flag_of_an_event_is_a_notice():
    sbml = Sbml()
    sbml.event("time > 1", X="1")
    network = read(sbml.text().replace('useValuesFromTriggerTime="true"', ""))
    assert network.events[0].values_from_trigger_time
    assert "useValuesFromTriggerTime (true)" in network.notices[0]


@pytest.mark.parametrize(
    ("formula", "exact", "slope"),
    [
        ("log10(X)", math.log10, lambda x: 1 / (x * math.log(10))),
        ("log(2, X)", math.log2, lambda x: 1 / (x * math.log(2))),
        ("tanh(X)", math.tanh, lambda x: math.cosh(min(x, 700)) ** -2),
    ],
)
def test_functions_are_as_accurate_as_the_c_library(formula, exact, slope, tmp_path):
    write_sbml(read(Sbml(rate=formula).text()), tmp_path / "again.xml")
    network, points = load_model(tmp_path / "again.xml"), [1e-17, 1e-5, 0.3, 30, 1000, 2**29]
    states = np.array(points)[:, None]
    np.testing.assert_allclose(network.rates(states).ravel(), [*map(exact, points)], rtol=5e-16)
    np.testing.assert_allclose(-network.jacobian(states).ravel(), [*map(slope, points)], rtol=1e-14)


def test_compiled_rates_have_that_accuracy_too(method):
    gate = "(log10(1000 * Y) >= 3) * (log2(536870912 * Y) == 29)"
    network = network_of({"X": 0, "Y": 1}, f"0 -> X : 50 * {gate} * 1e17 * tanh(1e-17 * Y)")
    assert solve_ode(network, [1])[0, 0] == pytest.approx(50)
    assert_mean(simulate(network, t_end=1, seed=1, runs=400, method=method).final[:, 0], 50)


def test_these_functions_may_hold_the_time():
    network = network_of({"X": 0}, "0 -> X : 20 * tanh(t) + 20 * log10(1 + t)")
    expected = 20 * math.log(math.cosh(3)) + 20 * (4 * math.log(4) - 3) / math.log(10)
    assert_mean(simulate(network, t_end=3, seed=1, runs=1000).final[:, 0], expected)
