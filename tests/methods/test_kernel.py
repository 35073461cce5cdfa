"""What the vector kernel does in single runs: against the scalar version, and at its edges."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossreg import InputError, Kick, SimulationError, cross_regulation, simulate
from crossreg.methods.gillespie.reference import trajectory
from networks import fluctuation, immigration_death, network_of, resized

SMALL_CLONE = resized(cross_regulation(psi_r=1, psi_e=5.5), 0.01).with_initial(E=8, R=16)
DIMERS = network_of({"P": 7, "D": 0}, "2 P -> D : P * (P - 1)", "D -> 2 P : 9 * D", "D -> 0 : D")
FUNCTIONS = network_of(
    {"X": 3},
    "0 -> X : 9 * exp(-X / 9) + max(0, 2 - X) + where(X > 4, 1, sqrt(X))",
    "X -> 0 : X^1.5 + log(1 + X) * abs(cos(X)) + floor(X / 2)",
)


def assert_matches_reference(network, runs=3, **options):
    times = np.linspace(0, options["t_end"], 23)
    result = simulate(network, runs=runs, times=times, **options)
    for run in range(runs):
        when, states = map(np.array, zip(*trajectory(network, run=run, **options), strict=True))
        np.testing.assert_array_equal(
            result.samples[run], states[when.searchsorted(times, "right") - 1]
        )
        np.testing.assert_array_equal(result.final[run], states[-1])
        end = when[-1] if result.stopped[run] else options["t_end"]
        assert result.end_time[run] == pytest.approx(end, rel=1e-12)
    return result


@pytest.mark.parametrize(
    ("network", "t_end"),
    [(fluctuation().with_initial(E=862, R=509), 0.4), (DIMERS, 30), (FUNCTIONS, 30)],
)
def test_same_trajectories_as_the_scalar_version(method, network, t_end):
    result = assert_matches_reference(network, t_end=t_end, seed=5, method=method)
    states = [state for _, state in trajectory(network, t_end=t_end, seed=5, method=method)]
    assert result.events[0] == np.diff(states, axis=0).any(axis=1).sum()


@given(
    seed=st.integers(0, 2**64),
    kicks=st.lists(st.tuples(st.sampled_from([0, 1.5, 2, 5.5, 11]), st.floats(0, 1.5)), max_size=4),
    watched=st.sets(st.sampled_from("ER")),
)
def test_same_trajectories_with_kicks_and_stops(method, seed, kicks, watched):
    schedule = [Kick(*kick) for kick in sorted(kicks)]
    options = {
        "seed": seed,
        "method": method,
        "kicks": schedule,
        "stop_on_extinction": watched,
        "stream": ("x", 1),
    }
    assert_matches_reference(SMALL_CLONE, runs=2, t_end=11, **options)


@given(lanes=st.sampled_from([1, 3, 8, 16, 32]), cut=st.integers(1, 69), step=st.integers(1, 9))
def test_a_run_depends_on_no_chunk_lane_or_grid(method, lanes, cut, step):
    options = {
        "t_end": 60,
        "seed": 2,
        "method": method,
        "stop_on_extinction": "ER",
        "kicks": [Kick(7, 0.8)],
    }
    times = np.linspace(0, 60, 601)
    whole = simulate(SMALL_CLONE, runs=70, times=times, **options)
    part = simulate(SMALL_CLONE, runs=range(cut, 70), times=times[::step], lanes=lanes, **options)
    assert 0 < whole.stopped.sum() < 70
    np.testing.assert_array_equal(part.samples, whole.samples[cut:, ::step])
    for field in ("final", "end_time", "stopped", "events"):
        np.testing.assert_array_equal(getattr(part, field), getattr(whole, field)[cut:])


def test_a_longer_run_continues_a_shorter_one(method):
    short, long = (
        simulate(SMALL_CLONE, t_end=t, seed=1, method=method, runs=9, times=[5]) for t in (5, 50)
    )
    np.testing.assert_array_equal(long.samples[:, 0], short.final)


def test_seeds_streams_and_runs_all_differ():
    network = immigration_death(start=30, birth=0)
    ends = [
        simulate(network, t_end=99, seed=seed, stream=stream, runs=50, stop_on_extinction="X")
        for seed, stream in [(1, ()), (2, ()), (1, ("other",))]
    ]
    assert len(np.unique([result.end_time for result in ends])) == 150


@pytest.mark.parametrize("rate", ["X * (X - 1)", "0", "1e-320 * X", "-0 * X"])
def test_zero_total_rate_ends_a_run_cleanly(method, rate):
    result = simulate(
        network_of({"X": 6}, f"2 X -> 0 : {rate}"),
        t_end=1e9,
        seed=1,
        method=method,
        runs=20,
        times=[0, 1e9],
    )
    assert result["X"].tolist() == [[6, 0 if "X - 1" in rate else 6]] * 20
    assert not result.stopped.any()
    assert np.all(result.end_time == 1e9)


def test_kicks_round_to_nearest_and_come_before_the_sample(method):
    still = network_of({"A": 13, "B": 5}, "A -> B : 0")
    result = simulate(
        still,
        t_end=2,
        seed=1,
        method=method,
        times=[0, 0.5, 1, 2],
        kicks=[Kick(0, 0.5), Kick(1, 0.8)],
    )
    assert result.samples[0].tolist() == [[6, 2], [6, 2], [5, 2], [5, 2]]


def test_a_run_that_starts_extinct_stops_at_once(method):
    result = simulate(
        immigration_death(), t_end=5, seed=1, method=method, times=[0, 5], stop_on_extinction=["X"]
    )
    assert (result.stopped[0], result.end_time[0], result["X"].tolist()) == (True, 0, [[0, 0]])


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("2.5 - X", "reaction 'r1' has the rate -0.5 at X = 3"),
        ("1 / (3 - X)^2", "reaction 'r1' has the rate inf at X = 3"),
        ("sqrt(2 - X)", "reaction 'r1' has the rate nan at X = 3"),
        ("1e308 * (X > 2) * 10", "reaction 'r1' has the rate inf at X = 3"),
    ],
)
def test_a_bad_rate_names_the_reaction_and_state(method, rate, message):
    network = network_of({"X": 0, "Y": 0}, "0 -> X : 1", f"0 -> Y : {rate}")
    with pytest.raises(SimulationError, match=message):
        simulate(network, t_end=1000, seed=1, method=method, runs=5)


def test_a_negative_count_names_the_reaction_and_state(method):
    network = network_of({"X": 200}, "X -> 0 : 0 * X", "X -> 0 : 5", "0 -> X : 1")
    with pytest.raises(
        SimulationError, match=r"reaction 'r1' made X negative when it fired at X = 0"
    ):
        simulate(network, t_end=1000, seed=1, method=method, runs=5)


def test_what_lies_past_the_end_of_a_run_is_no_error(method):
    network = network_of({"X": 9}, "X -> 0 : 1", "0 -> X : sqrt(X) * 0")
    assert simulate(network, t_end=0.1, seed=1, method=method, runs=50).final.min() > 0
    assert simulate(
        network, t_end=99, seed=1, method=method, runs=50, stop_on_extinction="X"
    ).stopped.all()


@pytest.mark.parametrize(
    "change",
    [
        {"t_end": np.nan},
        {"t_end": -1},
        {"runs": 0},
        {"seed": -1},
        {"lanes": 0},
        {"method": "tau-leaping"},
        {"times": [0.5, 0.2]},
        {"times": [2]},
        {"times": [np.nan]},
        {"kicks": [Kick(2, 0.5)]},
        {"kicks": [Kick(0, -1)]},
        {"stop_on_extinction": ["Y"]},
    ],
)
def test_bad_requests_are_refused(change):
    with pytest.raises(InputError):
        simulate(immigration_death(), **{"t_end": 1, "seed": 1, **change})


def test_progress_adds_up_to_the_runs(method):
    steps = []
    simulate(
        immigration_death(birth=1e5),
        t_end=15,
        seed=1,
        method=method,
        runs=20,
        progress=steps.append,
    )
    assert len(steps) > 1
    assert min(steps) >= 0
    assert sum(steps) == pytest.approx(20)


def test_a_seed_gives_the_runs_that_it_always_gave():
    """Users' published numbers depend on this; the other tests show that the runs are right."""
    options = {"seed": 1, "runs": 2, "kicks": [Kick(1, 0.8)], "stream": ("a", 1)}
    result = simulate(cross_regulation(), t_end=2, **options)
    assert (result.final.tolist(), result.events.tolist()) == (
        [[1535, 1641], [1479, 1643]],
        [6221, 6435],
    )
    result = simulate(cross_regulation(), t_end=2, method="uniformized", **options)
    assert (result.final.tolist(), result.events.tolist()) == (
        [[1444, 1677], [1802, 1660]],
        [6090, 6755],
    )


def test_runs_as_a_data_frame():
    runs = simulate(cross_regulation(), t_end=1, seed=1, runs=range(3, 5), times=[0, 0.5, 1])
    frame = runs.to_pandas()
    assert list(frame) == ["run", "time", "E", "R"]
    assert frame.set_index(["run", "time"])["R"][4, 0.5] == runs["R"][1, 1]
    with pytest.raises(InputError, match="no samples"):
        simulate(cross_regulation(), t_end=1, seed=1).to_pandas()
