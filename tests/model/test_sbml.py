import libsbml
import numpy as np
import pytest
from scipy import stats
from verification import dsmts

from crossreg import (
    InputError,
    SimulationError,
    cross_regulation,
    load_model,
    simulate,
    solve_ode,
    write_sbml,
)
from crossreg.cli.main import main
from networks import assert_mean, assert_moments, network_of
from sbml_builder import Sbml


def first_rate(network):
    return network.rates(network.initial_state)[0]


def path_of(network, times):
    return simulate(network, t_end=times[-1], seed=1, times=times)["X"][0].tolist()


@pytest.mark.parametrize("level", [2, 3])
def test_local_parameters_and_functions(load, level):
    m = Sbml(level, rate="twice(k, X)")
    m.add("FunctionDefinition", Id="twice", Math="lambda(X, k, 2 * X * k^2)")
    m.add(
        "Parameter" if level == 2 else "LocalParameter", m.death.getKineticLaw(), Id="k", Value=3.0
    )
    m.reaction("birth", {}, {"X": 5}, "k")
    network = load(m)
    assert network.rates([10]).tolist() == [600, 0.5]
    assert network.stoichiometry.tolist() == [[-1, 5]]
    assert first_rate(network.with_parameters(**{"death.k": 1})) == 200


@pytest.mark.parametrize("level", [2, 3])
def test_concentrations_and_compartments(load, level):
    m = Sbml(level, size=0.1, rate="cell * C * B")
    m.species("C", InitialConcentration=70.0, HasOnlySubstanceUnits=False)
    m.species("B", InitialConcentration=2.5, HasOnlySubstanceUnits=False, BoundaryCondition=True)
    m.species("K", InitialAmount=4.0, Constant=True, BoundaryCondition=True)
    m.reaction("use", {"B": 1, "K": 1}, {}, "1")
    network = load(m)
    assert network.initial == {"X": 10, "C": 7}
    assert first_rate(network) == pytest.approx(17.5)
    assert network.with_parameters(cell=1).initial["C"] == 70
    result = simulate(network, t_end=0.01, seed=1, times=[0.01])
    assert (result["B"][0, 0], result["K"][0, 0]) == (0.25, 4)


def test_initial_assignments_and_rules_follow_the_parameters(load):
    m = Sbml(size=2.0, rate="speed * X")
    m.parameter("speed", 99, constant=False)
    m.parameter("first", 99)
    m.species("Y", HasOnlySubstanceUnits=False)
    m.add("InitialAssignment", Symbol="first", Math="X + 1")
    m.add("InitialAssignment", Symbol="X", Math="40 * k")
    m.add("AssignmentRule", Variable="speed", Math="first + Y")
    m.add("AssignmentRule", Variable="Y", Math="3 * X")
    network = load(m)
    assert first_rate(network) == (21 + 60) * 20
    assert network.with_parameters(k=1).rates([1])[0] == 41 + 3
    result = simulate(network, t_end=1, seed=1, times=[0, 0.02])
    np.testing.assert_array_equal(result["Y"], 6 * result["X"])


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("piecewise(1, X < 5, 2, X >= 10 && !(k == 1), 3)", 2),
        ("piecewise(1, xor(X > 1, X > 2) || X != 10, 4)", 4),
        ("log(2, 8) + log10(X) + ln(exponentiale) + root(3, 8) + sqrt(9)", 10),
        ("min(X, 3, 7) + max(1, k) + ceil(k) + floor(k) + abs(-k) + 1.5e-1", 5.65),
        ("tan(k) + tanh(k)", np.tan(0.5) + np.tanh(0.5)),
    ],
)
def test_mathematics(load, formula, value):
    assert first_rate(load(Sbml(rate=formula))) == pytest.approx(value)


def test_a_parameter_named_t_is_not_the_time(load):
    m = Sbml(rate="t * X")
    m.parameter("t", 3)
    assert (first_rate(load(m)), load(m).depends_on_time) == (30, False)


def test_how_the_file_was_saved_does_not_matter(load):
    text = Sbml().text()
    clean = load(text).describe()
    assert load(text.replace("\n", "\r\n"), "utf-8-sig").describe() == clean
    assert load(text.replace("UTF-8", "UTF-16"), "utf-16").describe() == clean


@pytest.mark.parametrize(
    ("trigger", "initially", "expected"),
    [
        ("time >= 1", False, [10, 11, 11, 11]),
        ("time > 1", False, [10, 10, 11, 11]),
        ("time >= 6 * k", False, [10, 10, 10, 11]),
        ("time == 1 || time >= 2", False, [10, 11, 12, 12]),
        ("time >= 0", False, [11, 11, 11, 11]),
        ("time >= 0", True, [10, 10, 10, 10]),
    ],
)
def test_timed_events(load, trigger, initially, expected):
    m = Sbml(rate="0")
    m.event(trigger, initially, X="X + 1")
    assert path_of(load(m), [0, 1, 2, 3]) == expected
    assert solve_ode(load(m), [0, 1, 2, 3])[:, 0].tolist() == expected


@pytest.mark.parametrize(
    ("options", "expected"), [({}, 20), ({"early": False}, 2), ({"persistent": False}, 1)]
)
def test_simultaneous_events(load, options, expected):
    m = Sbml(rate="0")
    m.parameter("gate", 1, constant=False)
    m.event("time >= 1", X="1", gate="0")
    m.event("time >= 1 && gate > 0", X="2 * X", **options)
    assert path_of(load(m), [1]) == solve_ode(load(m), [1])[0].tolist() == [expected]


@pytest.mark.parametrize(("persistent", "early"), [(True, True), (True, False), (False, True)])
def test_an_event_that_triggers_twice_before_its_turn(load, persistent, early):
    """The last event triggers at `stage` 1, falls, and triggers again at `stage` 2."""
    m = Sbml(rate="0")
    m.parameter("stage", 0, constant=False)
    m.event("time >= 1", stage="1")
    m.event("stage == 1", stage="-1")
    m.event("stage == -1", stage="2")
    m.parameter("last", 0, constant=False)
    m.species("N", InitialAmount=0.0)
    m.event("stage > 0", persistent=persistent, early=early, last="stage")
    m.event("stage > 0", persistent=persistent, early=False, N="N + 1")
    network = load(m)
    result = simulate(network, t_end=2, seed=1, times=[2])
    assert (result["N"][0, 0], result["last"][0, 0]) == (1 + persistent, 2)
    assert solve_ode(network, [2])[0, 1] == 1 + persistent


def test_events_in_the_mean_field(load):
    """X decays from 10, and is put back to 8 whenever it passes 4."""
    m = Sbml()
    m.event("X < 4", X="8")
    times = np.array([1, 2.5, 40])
    since = (times - 2 * np.log(10 / 4)) % (2 * np.log(2))
    expected = np.where(times < 2, 10 * np.exp(-times / 2), 8 * np.exp(-since / 2))
    np.testing.assert_allclose(solve_ode(load(m), times)[:, 0], expected, rtol=1e-7)


def test_a_pulse_that_an_event_times(load):
    m = Sbml(rate="piecewise(10 * X, time > when && time < when + 0.1, 0)")
    m.parameter("when", 1e9, constant=False)
    m.event("time >= 3", when="time + 60")
    assert solve_ode(load(m), [100])[0, 0] == pytest.approx(10 / np.e)


def test_an_event_can_set_a_parameter_and_set_off_another(load):
    m = Sbml(rate="late * X")
    m.parameter("late", 0, constant=False)
    m.event("time >= 2", late="0.7")
    m.event("late > 0.5", X="100")
    result = simulate(load(m), t_end=3, seed=1, runs=20_000, times=[1.9, 3])
    survive = np.exp(-0.7)
    assert_moments(result["X"], [10, 100 * survive], [0, 100 * survive * (1 - survive)])
    assert result["late"][0].tolist() == [0, 0.7]


def test_a_state_trigger_fires_each_time_it_turns_true(load):
    """A Poisson count that is reset at 3 is that count modulo 3."""
    m = Sbml(rate="0")
    m.x.setInitialAmount(0)
    m.species("Resets", InitialAmount=0.0)
    m.reaction("arrive", {}, {"X": 1}, "2")
    m.event("X >= 3", X="0", Resets="Resets + 1")
    network = load(m)
    final = simulate(network, t_end=4, seed=1, runs=40_000).final
    assert final[:, 0].max() == 2
    assert_mean(final @ [[1], [3]] == np.arange(2, 15), stats.poisson.pmf(np.arange(2, 15), 8))
    other_cut = simulate(network, t_end=4, seed=1, runs=range(7, 40), lanes=3, times=[1, 2])
    np.testing.assert_array_equal(other_cut.final, final[7:40])


def test_a_trigger_is_armed_again_when_reactions_turn_it_false(load):
    m = Sbml(rate="X")
    m.x.setInitialAmount(0)
    m.species("Rises", InitialAmount=0.0)
    m.reaction("on", {}, {"X": 1}, "1 - X")
    m.event("X > 0", Rises="Rises + 1")
    result = simulate(load(m), t_end=200, seed=1, runs=40)
    np.testing.assert_array_equal(result.final[:, 1], (result.events + 1) // 2)


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([("time >= 1", "X / 4")], "event 'e0' sets X to 2.5"),
        ([("X > 5", "1"), ("X < 5", "9")], "set off endlessly"),
    ],
)
def test_an_impossible_event_is_named(load, events, message):
    m = Sbml(rate="0")
    for trigger, value in events:
        m.event(trigger, X=value)
    with pytest.raises(SimulationError, match=message):
        path_of(load(m), [2])


def rate_of(m, formula):
    m.death.getKineticLaw().setMath(libsbml.parseL3Formula(formula))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m: m.add("RateRule", Variable="k", Math="1"), "'k': rate rules"),
        (lambda m: m.add("AlgebraicRule", Math="k - 1"), "algebraic rules"),
        (lambda m: m.add("Constraint", Math="X > 0"), "constraints"),
        (lambda m: m.add("Delay", m.event("X < 2", X="5"), Math="1"), "'e0': delays"),
        (lambda m: m.add("Priority", m.event("X < 2", X="5"), Math="1"), "'e0': priorities"),
        (lambda m: m.event("time > X", X="5"), "'e0': a trigger can only compare the time"),
        (lambda m: m.event("sin(time) > 0", X="5"), "'e0': a trigger can only compare the time"),
        (lambda m: m.death.getReactant(0).setStoichiometry(0.5), "'death': a fractional"),
        (lambda m: m.death.unsetKineticLaw(), "'death': it has no kinetic law"),
        (lambda m: m.x.setConversionFactor("k"), "conversion factors"),
        (lambda m: m.x.setInitialAmount(-1), "initial count of X"),
        (lambda m: m.x.setBoundaryCondition(True), "no reaction can change a species"),
        (
            lambda m: (m.model.removeReaction(0), m.add("RateRule", Variable="X", Math="k")),
            "rate rules",
        ),
        (lambda m: m.add("InitialAssignment", Symbol="X", Math="X + 1"), "refer to themselves"),
        (lambda m: m.x.unsetInitialAmount(), "'X' has no initial value"),
        (lambda m: m.parameter("X", 1), "not valid SBML"),
        (lambda m: rate_of(m, "delay(X, 1)"), "'death': the function 'delay'"),
        (lambda m: rate_of(m, "factorial(X)"), "'death': the function 'factorial'"),
        (lambda m: rate_of(m, "Z"), "'death': unknown symbol 'Z'"),
        (lambda m: m.add("AssignmentRule", Variable="k", Math="k + 1"), "refer to themselves"),
    ],
)
def test_anything_else_is_refused_by_name(load, spoil, message):
    m = Sbml()
    spoil(m)
    with pytest.raises(InputError, match=rf"model\.xml: .*{message}"):
        load(m)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<sbml", "not valid XML"),
        ("<sbml>" * 999, "nested"),
        ("<!DOCTYPE a><a/>", "type decl"),
        ("<sbml/>", "not valid SBML"),
        ("<COPASI/>", "<COPASI>, so it is not SBML. The formats that are read are"),
    ],
    ids=range(5),
)
def test_other_xml_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def with_event(load):
    m = Sbml()
    m.event("X < 3 || time > 9", X="8")
    return load(m)


@pytest.mark.parametrize(
    "make",
    [
        lambda _: cross_regulation(psi_e=9),
        lambda _: load_model("hypergeometric"),
        lambda _: network_of({"X": 9, "ψ": 1}, "X -> 0 : X * sqrt(ψ) * (1 + sin(t)) * (X > 2)"),
        with_event,
    ],
)
def test_export_validates_and_comes_back_the_same(load, tmp_path, make):
    network, path = make(load), tmp_path / "out.xml"
    write_sbml(network, path)
    document = libsbml.readSBML(str(path))
    assert document.checkConsistency() == 0, document.getErrorLog().toString()
    there, back = (simulate(n, t_end=5, seed=1, runs=9) for n in (network, load_model(path)))
    np.testing.assert_array_equal(back.final, there.final)


def test_export_command(tmp_path):
    assert main(["export", "--set", "s=4", "--init", "E=7", "--out", str(tmp_path / "m.xml")]) == 0
    network = load_model(tmp_path / "m.xml")
    assert (network.parameters["s"], network.initial["E"]) == (4, 7)


@pytest.mark.parametrize(("rate", "passes"), [(0.5, True), (0.52, False)])
def test_the_suite_runner_tells_a_right_model_from_a_wrong_one(tmp_path, rate, passes):
    (tmp_path / "1-sbml-l3v2.xml").write_text(Sbml(rate=f"{rate} * X").text())
    alive = np.exp(-0.5 * np.arange(5))
    rows = np.column_stack([np.arange(5), np.sqrt(10 * alive * (1 - alive)), 10 * alive])
    np.savetxt(
        tmp_path / "1-results.csv", rows, delimiter=",", header="time,X-sd,X-mean", comments=""
    )
    assert dsmts.run_case(tmp_path / "1-results.csv", 40_000, seed=1).passed == passes
