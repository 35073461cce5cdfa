"""What a user of a notebook meets: names, help, printed results, pictures and long calls."""

import doctest
import inspect
import pickle
import re
import sys
import threading
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from matplotlib.figure import Figure

import crossreg
from crossreg import InputError, Kick, Network, SimulationError, simulate
from crossreg.model.display import formulas
from crossreg.model.expression import Evaluator, name
from crossreg.model.parser import parse_expression
from networks import immigration_death
from project import CHECKOUT, run

SMALL = crossreg.cross_regulation(a=100, q_e=0.01, q_r=0.005).with_initial(E=133, R=245)
RUNS = {"t_end": 5, "seed": 1, "runs": 40, "times": np.linspace(0, 5, 11)}


@pytest.fixture(autouse=True)
def _no_window():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def test_the_names_are_listed_and_load_only_when_asked_for(tmp_path):
    assert set(dir(crossreg)) == {*crossreg.__all__, "__version__"}
    script = "import sys, crossreg; assert 'numpy' not in sys.modules; crossreg.simulate; "
    script += "assert not {'matplotlib', 'pandas', 'tqdm'} & set(sys.modules)"
    assert run([sys.executable, "-c", script], tmp_path).returncode == 0


@pytest.mark.parametrize("key", crossreg.__all__)
def test_a_public_name_explains_itself_with_an_example_that_works(key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value, text = getattr(crossreg, key), inspect.getdoc(getattr(crossreg, key))
    if inspect.isfunction(value):
        assert all(f"\n{heading}\n---" in text for heading in ("Parameters", "Returns", "Raises"))
    if not (inspect.isclass(value) and issubclass(value, Exception)):
        described = set(re.findall(r"\w+", " ".join(re.findall(r"(?m)^(.*) : ", text))))
        assert {x for x in inspect.signature(value).parameters if x[0] != "_"} <= described
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for test in doctest.DocTestFinder().find(value, key, globs={"crossreg": crossreg, "np": np}):
        runner.run(test)
    assert ">>>" in text
    assert runner.tries
    assert not runner.failures


def test_the_manual_has_every_name_with_its_real_arguments():
    page = (CHECKOUT / "docs/api.md").read_text().split("## Python")[1]
    assert [key for key in crossreg.__all__ if not re.search(f"`{key}[`(]", page)] == []
    calls = re.findall(r"`([A-Za-z_.]+)\(([\w*, …]*)\)`", page)
    assert len(calls) > 25
    for path, written in calls:
        value = crossreg
        for part in path.split("."):
            value = getattr(value, part)
        real = [key for key in inspect.signature(value).parameters if key != "self"]
        words = re.findall(r"\w+", written)
        assert words == (real[: len(words)] if "…" in written else real), path


def large_network(size=100):
    keys = [f"species_with_a_long_name_{i}" for i in range(size)]
    reactions = {
        f"{kind} {x}": (eq.format(x), rate.format(x))
        for x in keys
        for kind, eq, rate in [("birth", "0 -> {}", "k_{}"), ("death", "{} -> 0", "{}")]
    }
    parameters = {f"k_{key}": 3 for key in keys}
    return Network.from_text(
        "x" * 500, species=dict.fromkeys(keys, 3), parameters=parameters, reactions=reactions
    )


def test_results_say_what_they_are():
    cycling = crossreg.cross_regulation(psi_r=2.2, psi_e=11)
    for result, words in [
        (SMALL, ["E = 133, R = 245", "psi_e = 8.29", "E -> 2 E"]),
        (simulate(SMALL, **RUNS), ["40 run(s) of cross-regulation, seed 1", "t = 0 to 5"]),
        (
            crossreg.stable_point(SMALL, "tolerant"),
            ["(stable)", "E = 133.078", "-0.02063+0.09763j"],
        ),
        (crossreg.limit_cycle(cycling, [450, 2700], 3000), ["30.5014", "E  from 30.50"]),
        (crossreg.first_passage(SMALL, ["E", "E >= 365"]), ["53.05206", "0.993186"]),
        (crossreg.phase_map(SMALL, cells=20), ["20 × 20", "phase 0    5.0%"]),
    ]:
        assert [word for word in words if word not in repr(result)] == []


def test_large_results_fit_on_a_screen():
    network, many = large_network(), np.zeros((10_000, 100))
    table = crossreg.Table({f"{i}" * 40: np.full(1000, "text" * 50) for i in range(300)})
    for result in [
        network,
        simulate(network, **RUNS),
        crossreg.Linearisation(network, network.initial_state),
        crossreg.Linearisation(network, many),
        crossreg.LimitCycle(1, many[:, 0], many, many[0], many[0], network.species),
        table,
    ]:
        lines = repr(result).splitlines()
        assert len(lines) <= 20
        assert max(map(len, lines)) <= 100
    assert "and 184 more" in network._repr_html_()
    assert len(crossreg.load_model("bound_cells")._repr_html_()) < 6000


def test_names_from_a_file_stay_text():
    markup = "<img src=x onerror=alert(1)>$x$\x1b[2J\n"
    named = replace(SMALL, name=markup, reactions=(replace(SMALL.reactions[0], name=markup),))
    page = named._repr_html_()
    assert "<img" not in page
    assert page.count("&lt;img") == 2
    assert "mathjax_ignore" in page
    assert "\x1b" not in repr(named) + page


FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "2", "0.5", "1"]),
    lambda part: (
        st.builds("({}) {} ({})".format, part, st.sampled_from("+-*/^<"), part)
        | st.builds("{}({})".format, st.sampled_from(["-", "sqrt", "abs"]), part)
    ),
    max_leaves=8,
)


@given(FORMULAS)
def test_a_rate_is_shown_as_a_formula_with_the_same_value(text):
    scope = {key: name(key) for key in "xy"}
    typed = parse_expression(text, scope)
    shown = parse_expression(formulas([typed])[0], scope)
    with np.errstate(all="ignore"):
        values = Evaluator([typed, shown])({"x": 1.37, "y": 0.61})
    np.testing.assert_allclose(*values, rtol=1e-9, atol=1e-12)


def test_a_plot_has_the_runs_their_mean_and_the_mean_field_and_leaves_the_style():
    before, given, runs = dict(matplotlib.rcParams), Figure().subplots(), simulate(SMALL, **RUNS)
    assert runs.plot(given, species="R", runs=2, mean_field=True) is given
    expected = [*runs["R"][:2], runs["R"].mean(axis=0), crossreg.solve_ode(SMALL, runs.times)[:, 1]]
    np.testing.assert_allclose([line.get_ydata() for line in given.lines], expected)
    assert not pyplot.get_fignums()
    assert len(runs.plot().lines) == 12
    crossreg.plot_phase_plane(SMALL, runs)
    crossreg.phase_map(SMALL, cells=10).plot()
    assert dict(matplotlib.rcParams) == before


def test_the_mean_field_gets_the_same_kicks():
    network, times = immigration_death().with_initial(X=0), np.array([0, 1, 2, 3.0])
    kicks = [Kick(0, add={"X": 8}), Kick(2, keep=0.5, add={"X": [3, 3]})]
    found = simulate(network, t_end=3, seed=1, times=times, kicks=kicks).mean_field()[:, 0]
    before = crossreg.solve_ode(network, times[:3], [8])[:, 0]
    after = crossreg.solve_ode(network, [0, 1], [before[2] / 2 + 3])[:, 0]
    np.testing.assert_allclose(found, [*before[:2], *after], rtol=1e-8)
    with pytest.raises(InputError, match="no single mean field"):
        simulate(network, t_end=3, seed=1, times=times, initial={"X": [1, 2]}).plot(mean_field=True)


def test_the_phase_plane_marks_the_fixed_points_on_the_chosen_axes():
    axes = crossreg.plot_phase_plane(SMALL, species=["R", "E"])
    (stable,) = (line for line in axes.lines if line.get_label() == "stable fixed point")
    np.testing.assert_allclose(stable.get_xydata(), [[0, 729], [245.410828, 133.077962]])
    with pytest.raises(InputError, match="needs two species"):
        crossreg.plot_phase_plane(immigration_death())


def test_the_map_has_the_phase_of_each_cell():
    cells = crossreg.phase_map(SMALL, (0.5, 2.5), (4, 12), cells=4).to_pandas()
    points = cells[["psi_r", "psi_e"]].to_dict("records")
    assert cells["phase"].tolist() == [
        crossreg.phase_of(SMALL.with_parameters(**p)) for p in points
    ]
    with pytest.raises(InputError, match="psi_r and psi_e"):
        crossreg.phase_map(immigration_death())


@pytest.mark.parametrize("method", ["direct", "uniformized"])
@pytest.mark.parametrize("count", [1, 1100])
def test_cores_give_the_same_runs(method, count):
    options = RUNS | {"runs": range(5, 5 + count), "method": method, "stop_when": "E > 170"}
    options |= {"parameters": {"psi_e": np.linspace(7, 9, count)}}
    options |= {"kicks": [Kick(1, add={"R": np.arange(count) % 7})]}
    reports = []
    one = simulate(SMALL, **options)
    two = simulate(
        SMALL,
        **options,
        cores=2,
        progress=lambda x: reports.append((x, threading.current_thread())),
    )
    for key in ("samples", "final", "end_time", "stopped", "events"):
        np.testing.assert_array_equal(getattr(one, key), getattr(two, key))
    done, threads = zip(*reports, strict=True)
    assert (sum(done), set(threads)) == (pytest.approx(count), {threading.current_thread()})
    assert repr(pickle.loads(pickle.dumps(two))) == repr(one)


def test_an_interrupt_or_a_failure_leaves_no_thread_running():
    def interrupt(_):
        raise KeyboardInterrupt

    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        simulate(SMALL, t_end=1e12, runs=64, seed=1, cores=2, progress=interrupt)
    draining = Network.from_text(
        "x", species={"X": 0}, parameters={}, reactions={"a": ("0 -> X", "2.5 - X")}
    )
    with pytest.raises(SimulationError, match=r"-0\.5"):
        simulate(draining, t_end=1e3, runs=64, seed=1, cores=2)
    assert threading.active_count() == threads
