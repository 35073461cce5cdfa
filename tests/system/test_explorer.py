"""The explorer in a real browser, with no network. Needs `chromium` and the `browser` extra."""

import shlex
import shutil
import sys
from dataclasses import replace

import numpy as np
import pytest

from crossreg import cross_regulation, load_model, read_table, simulate, solve_ode
from crossreg.explorer.rates import as_javascript
from crossreg.model.expression import NUMPY_OPERATIONS, Expr, name, number
from networks import SIGMAS, resized
from project import run

pytestmark = pytest.mark.system
PATIENCE = 120_000  # milliseconds, on a busy machine


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def visit(browser, finished):
    """Opens the page. Any error or request fails the test."""
    context, problems = browser.new_context(offline=True), []
    context.set_default_timeout(PATIENCE)

    def opened(address="", root=finished.root):
        page = context.new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.on("request", lambda r: r.url.startswith(("file:", "blob:")) or problems.append(r.url))
        page.goto(f"{(root / 'results/explorer.html').as_uri()}#{address}")
        return page

    yield opened
    context.close()
    assert problems == []


def until(page, selector, text):
    page.locator(selector).filter(has_text=text).wait_for()


def counts(page):
    return [int(page.inner_text(f"#{fate}")) for fate in ("tolerant", "responsive", "extinct")]


def ended(page):
    until(page, "#pause", "Play again")
    return counts(page)


def address_of(page, part):
    page.wait_for_url(lambda url: part in url)
    return page.url.partition("#")[2]


def in_the_worker(page, body, argument=None):
    """Runs code beside the worker's own, as the page ships it."""
    source = page.locator("#worker").text_content()
    return page.evaluate(f"(given) => {{ const self = {{}}; {source}; {{ {body} }} }}", argument)


def setup_of(network, amplitude=0, omega=0):
    values = {**network.parameters, "sigma_e": 0, "sigma_r": 0}
    dose = {"parameter": list(values).index("a"), "base": values["a"]}
    return {
        "parameters": list(values.values()),
        "changes": [*network.stoichiometry.T.tolist(), [1, 0], [0, 1]],
        "start": network.initial_state.tolist(),
        "dose": dose | {"amplitude": amplitude, "omega": omega},
        "regulators": 1,
        "seed": 1,
        "interval": 0.5,
    }


def test_it_opens_running_and_follows_the_map_the_slider_and_the_keyboard(visit, finished):
    assert (finished.root / "results/explorer.html").stat().st_size < 3e6
    page = visit()
    until(page, "#tolerant", "50")
    assert "phase III" in page.inner_text("#prediction")
    box = page.locator("#map").bounding_box()
    page.click("#map", position={"x": 0.9 * box["width"], "y": 0.6 * box["height"]})
    assert "phase II. Tolerance is the only" in page.inner_text("#prediction")
    page.fill("#size", "-15")
    address_of(page, "size=0.032")
    until(page, "#extinct", "50")
    page.focus("#psi-r")
    page.keyboard.press("Home")
    assert "phase I. " in page.inner_text("#prediction")
    page.set_viewport_size({"width": 340, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def test_each_story_sets_the_page_and_the_therapy_works(visit):
    page = visit()
    stories = page.locator("#stories button")
    signs = ["psi_e=8.29", "psi_e=11", "_0.8_0", "dose=resonant", "start=responding"]
    assert stories.count() == len(signs)
    for story, sign in zip(stories.all(), signs, strict=True):
        story.click()
        address_of(page, sign)
        assert "Watch" in page.inner_text("#watch").title()
    until(page, "#responsive", "50")
    until(page, "#tolerant", "50")


def test_a_shared_address_plays_the_same_clones_and_its_command_runs(visit, tmp_path):
    page = visit("size=0.1&end=12&thymus=weak&dose=slow&seed=5")
    ended(page)
    page.click("#kick")
    page.click("#transfer")
    first, address = ended(page), address_of(page, "_1_2454")
    again = visit(address)
    assert ended(again) == first
    assert sum(first) == 50
    picture = "document.getElementById('plane').toDataURL()"
    assert again.evaluate(picture) == page.evaluate(picture)

    words = shlex.split(page.inner_text("#command"))
    assert run([sys.executable, "-m", *words, "--out", "x.parquet"], tmp_path).returncode == 0
    used = read_table(tmp_path / "x.parquet").settings
    assert (used["initial"], used["kicks"][1]["add"]) == ({"E": 133, "R": 245}, {"R": 245})
    assert (used["parameters"]["sigma_r"], used["parameters"]["forcing amplitude"]) == (0.01, 0.15)


@pytest.mark.parametrize("address", ["size=-1", "kicks=1_2", "<img src=x onerror=alert(1)>=1"])
def test_a_bad_address_gives_the_usual_page_and_a_notice(visit, address):
    page = visit(address)
    assert "could not be used" in page.inner_text("#notice")
    assert not page.locator("img").count()
    assert "psi_e=8.29&size=1&" in address_of(page, "psi_r=")


def test_a_costly_setting_says_so_and_the_page_still_answers(visit):
    page = visit("size=1000000")
    until(page, "#status", "too many births and deaths")
    page.fill("#size", "-10")
    assert page.is_hidden("#status")
    until(page, "#tolerant", "50")


def test_the_simulator_against_the_exact_lifetime(visit):
    network = resized(cross_regulation(psi_r=1, psi_e=5.5), 0.05).starting_at([41, 81])
    body = """return Array.from({ length: 2000 }, (_, i) => {
        const run = new Run(given, i);
        let time;
        while (run.counts[0] && run.counts[1]) { time = run.next; run.step(); }
        return [time, Number(!run.counts[1])];
    });"""
    found = np.array(in_the_worker(visit("end=1"), body, setup_of(network)))
    errors = np.abs(found.mean(axis=0) - [351.484, 0.416957]) / found.std(axis=0) * 2000**0.5
    assert errors.max() < SIGMAS


def test_buttons_turn_on_the_thymus_and_a_dose(visit):
    page = visit("size=0.1&end=12")
    for key, value in [("thymus", "strong"), ("dose", "slow")]:
        page.click(f"#{key} [value={value}]")
        address_of(page, f"{key}={value}")
        assert page.locator(f"#{key} [aria-pressed=true]").all_inner_texts() == [value]
    assert "sigma_r=1" in page.inner_text("#command")
    assert "--wave" in page.inner_text("#command")


def test_a_dose_against_pythons_runs_and_mean_field(visit):
    network = resized(cross_regulation(), 0.05).starting_at([66, 123])
    body = """const runs = Array.from({ length: 4000 }, (_, i) => new Run(given, i));
        const paths = [new MeanField(given), ...runs];
        return paths.map((path) => { path.advance(5, Infinity); return [...path.counts]; });"""
    solved, *ends = in_the_worker(visit("end=1"), body, setup_of(network, 0.5, 2))
    forced = network.with_forcing("a", 0.5, 2)
    np.testing.assert_allclose(solved, solve_ode(forced, [5])[0], rtol=1e-5)
    ours = simulate(forced, t_end=5, runs=4000, seed=1).final
    error = np.sqrt((np.var(ends, axis=0) + ours.var(axis=0)) / 4000)
    assert np.all(np.abs(np.mean(ends, axis=0) - ours.mean(axis=0)) < SIGMAS * error)


def every_operation():
    x, y, model = name("E") / number(7), name("R") / number(-3), cross_regulation()
    counts = {"add", "sub", "mul", "div", "pow", "min", "max", "lt", "le", "eq"}
    rates = [
        Expr(op, *[x, y, x][: 3 if op == "where" else 1 + (op in counts)])
        for op in NUMPY_OPERATIONS
    ]
    return replace(
        model,
        reactions=tuple(
            replace(model.reactions[0], name=f"{i}", rate=w) for i, w in enumerate(rates)
        ),
    )


def test_the_rates_are_pythons(visit):
    page, states = visit("end=1"), np.random.default_rng(1).integers(1, 3000, (20, 2)).astype(float)
    shipped = map(load_model, ("cross-regulation", "bound_cells", "hypergeometric", "thymus"))
    for network in [*shipped, every_operation()]:
        code = f"""([states, p]) => {{ {as_javascript(network, ["a"])};
            return states.map((n) => {{ const w = []; rates(n, p, w); return w; }}); }}"""
        found = page.evaluate(code, [states.tolist(), list(network.parameters.values())])
        np.testing.assert_allclose(found, network.rates(states), rtol=1e-12)


def test_another_model_gets_its_own_page_and_its_name_stays_text(visit, fresh):
    file = "it's <b> & <!--$(x).yaml"
    shutil.copy(fresh.root / "config/models/thymic_influx.yaml", fresh.root / file)
    config = f'model: "{file}"\nparameter_sets: {{map: {{s: 2}}}}\n'
    fresh.run("results/explorer.html", config=config)
    page = visit(root=fresh.root)
    assert f"the model {file}, s = 2" in page.inner_text(".notice >> nth=0")
    assert shlex.split(page.inner_text("#command"))[2] == file
    # With s = 2 there is no phase III, which four of the stories need.
    assert set(page.locator("#stories button").all_inner_texts()) <= {"The cycle"}
    page.wait_for_function(
        "() => Number(document.getElementById('clock').textContent.split(' ').at(-1)) > 0"
    )
