"""The master equation with three or more independent species."""

import math
import resource
import signal
import subprocess
import sys
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import linalg

from crossreg import Unresolvable, first_passage, simulate, write_sbml
from crossreg.experiments import exact
from crossreg.methods.master_equation import elimination, general
from crossreg.methods.master_equation.result import OutOfMemory
from networks import assert_mean, network_of

INFLUXES = ("0 -> B : m", "B -> 0 : B", "0 -> C : m", "C -> 0 : C")


def coupled(m, *more, **species):
    """B and C raise the death rate of E a little."""
    death = "E -> 0 : E * (1 + (B + C) / 100) + E * E / 100"
    start = {"E": 5, "B": m, "C": m, **species}
    return network_of(start, "E -> 2 E : 1.2 * E", death, *INFLUXES, *more, m=m)


@pytest.mark.parametrize("susceptible", [18, pytest.param(50, marks=pytest.mark.slow)])
def test_an_epidemic_against_its_recursion(susceptible):
    @cache
    def time_left(s, e, i):
        jumps = {(s - 1, e + 1, i): 2 * s * i / 52, (s, e - 1, i + 1): e, (s, e, i - 1): i}
        later = (rate * time_left(*state) for state, rate in jumps.items() if rate)
        return i and (1 + sum(later)) / sum(jumps.values())

    reactions = "S + I -> E + I : 2 * S * I / 52", "E -> I : E", "I -> R : I"
    result = first_passage(network_of({"S": susceptible, "E": 0, "I": 2, "R": 0}, *reactions), "I")
    assert result.mean_time == pytest.approx(time_left(susceptible, 0, 2), rel=1e-7)
    assert (result.states.sum(axis=1) == susceptible + 2).all()
    if susceptible == 18:
        # Of the 1710 states that can be reached, 190 have no I.
        assert (result.state_count, result.truncation_error) == (1520, 0)
    else:
        assert result.mean_time == pytest.approx(5.081673, abs=1e-6)


def test_a_state_that_only_the_box_would_trap_is_no_trap():
    """A can be lost only once 40 of B have been made, far outside the first box."""
    reactions = "0 -> B : 1", "A -> 0 : (B >= 40) * (C >= 0)", "0 -> C : 1", "C -> 0 : C"
    result = first_passage(network_of({"A": 1, "B": 0, "C": 0}, *reactions), "A")
    assert result.mean_time == pytest.approx(41, rel=1e-6)


def test_a_true_trap_is_infinite():
    reactions = "A + B -> B : A * B", "B + C -> C : B * C", "C -> 0 : C"
    with pytest.raises(Unresolvable, match="infinite"):
        first_passage(network_of({"A": 3, "B": 3, "C": 3}, *reactions), "A")


JUMPS = st.lists(st.tuples(st.tuples(*[st.integers(-2, 2)] * 3), st.floats(0.1, 9)), max_size=4)
TOP = 7


def random_network(extra, *more, **species):
    """Counts stay from 0 to TOP, and every rate depends on all three."""
    jumps = [
        *((tuple(sign * step), 1) for step in np.eye(3, dtype=int) for sign in (1, -1)),
        *extra,
    ]

    def side(jump, sign):
        return " + ".join(
            f"{sign * n} {k}" for k, n in zip("XYZ", jump, strict=True) if sign * n > 0
        )

    def fits(jump):
        return " * ".join(f"(abs({k} + {n} - 3.5) < 4)" for k, n in zip("XYZ", jump, strict=True))

    reactions = [
        f"{side(jump, -1)} -> {side(jump, 1)} : {rate} * (1 + X + Y * Z) * {fits(jump)}"
        for jump, rate in jumps
    ]
    return network_of({"X": 3, "Y": 4, "Z": 2, **species}, *reactions, *more), jumps


@given(JUMPS)
@settings(max_examples=12)
def test_random_networks_against_a_dense_solution(extra):
    network, jumps = random_network(extra)
    states = list(product(range(1, TOP + 1), range(1, TOP + 1), range(TOP + 1)))
    generator, x_is_lost = np.zeros((len(states), len(states))), np.zeros(len(states))
    for (row, (x, y, z)), (jump, constant) in product(enumerate(states), jumps):
        after, rate = tuple(np.add((x, y, z), jump).tolist()), constant * (1 + x + y * z)
        if min(after) >= 0 and max(after) <= TOP:
            generator[row, row] += rate
            x_is_lost[row] += rate * (after[0] == 0)
            if after in states:
                generator[row, states.index(after)] -= rate
    occupation = np.linalg.inv(generator)[states.index((3, 4, 2))]
    result = first_passage(network, ["X", "Y"])
    assert result.mean_time == pytest.approx(occupation.sum(), rel=1e-10)
    assert result.exit_probability["X"] == pytest.approx(occupation @ x_is_lost, abs=1e-10)
    assert result.decay_rate == pytest.approx(np.linalg.eigvals(generator).real.min(), rel=1e-7)


@given(
    JUMPS, st.integers(0, 10**6), st.sampled_from(["0 -> B : 3", "B -> 2 B : B", "X -> X + B : X"])
)
@settings(max_examples=8)
def test_species_that_touch_nothing_leave_the_lifetime_as_it_is(extra, count, birth):
    alone = first_passage(random_network(extra)[0], ["X", "Y"])
    crowded = random_network(extra, birth, "B -> C : B / 2", B=count, C=0, D=1)[0]
    result = first_passage(crowded, ["X", "Y"])
    assert result.mean_time == pytest.approx(alone.mean_time, rel=1e-12)
    assert result.exit_probability == pytest.approx(alone.exit_probability)
    assert result.limits == alone.limits | dict.fromkeys("BCD", math.inf)


def test_the_distribution_still_has_the_bystanders():
    network = network_of({"X": 2, "B": 0, "C": 5}, "X -> 0 : X", *INFLUXES, m=2)
    result = first_passage(network, "X")
    assert (result.mean_time, result.decay_rate) == pytest.approx((1.5, 1))
    np.testing.assert_allclose(result.quasi_stationary @ result.states, [1, 2, 2], rtol=1e-4)


@pytest.mark.slow
def test_an_open_network_against_runs_and_its_own_error(monkeypatch):
    monkeypatch.setattr(elimination, "_PANEL_STATES", 50)
    monkeypatch.setattr(elimination, "_CELLS_AT_A_TIME", 20_000)
    network, done = coupled(2), []
    result = first_passage(network, "E", progress=done.append)
    assert done[-1] == pytest.approx(1)
    runs = simulate(network, t_end=1e5, seed=1, runs=100_000, stop_on_extinction="E")
    assert_mean(runs.end_time, result.mean_time)
    rough = first_passage(network, "E", tolerance=0.01)
    assert 0 < abs(rough.mean_time / result.mean_time - 1) < rough.truncation_error


def test_a_limit_on_the_states_holds():
    with pytest.raises(Unresolvable, match="max_states is 3000"):
        first_passage(coupled(2), "E", max_states=3000)


def lifetime_in_a_process(network, folder, prelude, **options):
    write_sbml(network, folder / "model.xml")
    script = f"import sys\n{prelude}\nfrom crossreg.cli.main import main\nsys.exit(main())"
    words = ["lifetime", str(folder / "model.xml"), "--until", "E"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", script, *words], **pipes, **options)


@pytest.mark.slow
def test_ctrl_c_is_heard_in_the_middle_of_the_largest_front(tmp_path):
    prelude = (
        "from crossreg.methods.master_equation import elimination as e\n"
        "remove = e._remove\n"
        "e._remove = lambda m, n: (len(m) > 3000 and print(flush=True)) or remove(m, n)"
    )
    listen = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with lifetime_in_a_process(coupled(25), tmp_path, prelude, preexec_fn=listen) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "crossreg: interrupted; nothing was written\n")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_a_limit_on_the_memory_is_reported_as_that(tmp_path):
    prelude = (
        "import resource, psutil, crossreg.api, libsbml, scipy.integrate, scipy.sparse.csgraph\n"
        "most = psutil.Process().memory_info().vms + 400_000_000\n"
        f"resource.setrlimit({resource.RLIMIT_AS}, (most, most))"
    )
    first_passage(coupled(1), "E")  # so that the process need not compile
    with lifetime_in_a_process(coupled(25), tmp_path, prelude) as process:
        (message,) = process.communicate()[1].splitlines()
    assert message.startswith("crossreg: error: the memory")


def test_a_lack_of_memory_is_never_a_row_of_a_table(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(general, "explore", fail)
    network = coupled(2, "R + E -> E : R * E", R=3)
    with pytest.raises(OutOfMemory, match="the memory ran out"):
        exact.solve(network, 1e-6, 10**6, 10**6, decay=True)


def test_a_failure_of_scipy_gets_our_words(monkeypatch):
    def fail(*_, **__):
        raise linalg.ArpackNoConvergence("no", [], [])

    monkeypatch.setattr(linalg, "eigs", fail)
    result = first_passage(random_network([])[0], "X")
    with pytest.raises(Unresolvable, match="did not converge"):
        _ = result.decay_rate
