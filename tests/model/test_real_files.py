"""Reversible laws, faults of form and other formats."""

import re
import sys

import numpy as np
import pytest

from crossreg import InputError, fixed_points, load_model, simulate
from networks import assert_moments
from sbml_builder import Sbml


def reversible(law, level=3, product="Y"):
    m = Sbml(level, rate="0")
    m.species("Y", InitialAmount=0.0)
    m.parameter("none", 0)
    m.reaction("flip", {"X": 1}, {product: 1} if product else {}, law).setReversible(True)
    return m


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize(
    ("law", "forward", "reverse"),
    [
        ("3 * X - Y", 12, 6),
        ("-Y + X", 4, 6),
        ("cell * k * (X - Y / 3) / (1 + X + Y / 2)", 0.25, 0.125),
        ("k * X * (X - 1) - 2 * Y", 6, 12),
        ("(1 + sin(time)) * (X - none * Y)", 4, 0),
        ("piecewise(X - Y, k > 0, 0)", 4, 6),
    ],
)
def test_a_difference_is_split(load, caplog, level, law, forward, reverse):
    network = load(reversible(law, level))
    assert network.rates([4, 6])[1:] == pytest.approx([forward, reverse])
    assert network.stoichiometry[:, 1:].tolist() == [[-1, 1], [1, -1]]
    assert "'flip' was split" in caplog.text
    assert "an assumption about the noise" in caplog.text


def test_a_split_reaction_has_the_noise_of_two(load):
    final = simulate(load(reversible("3 * X - Y")), t_end=9, seed=1, runs=20_000).final
    assert_moments(final[:, 1], 7.5, 10 * 0.75 * 0.25)


@pytest.mark.parametrize("law", ["k * X", "X * (X - 1) / 2", "X * (1 - Y / (5 + Y))"])
def test_a_law_with_no_reverse_part_runs_as_it_is(load, caplog, law):
    assert len(load(reversible(law)).reactions) == 2
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("law", "product", "rest"), [("ln((1 + X) / (1 + Y))", "Y", 5), ("X - 4", "Y", 4)]
)
def test_what_cannot_be_split_has_a_mean_field_but_no_noise(load, law, product, rest):
    m = reversible(law, product=product)
    m.model.removeReaction(0)
    network = load(m)
    (point,) = fixed_points(network)
    assert (point.state[0], point.stability) == (pytest.approx(rest), "stable")
    assert np.isnan(point.covariance).all()
    with pytest.raises(InputError, match="'flip' is reversible, and its law cannot be split"):
        simulate(network, t_end=1, seed=1)


LAYOUT = 'xmlns:layout="http://www.sbml.org/sbml/level3/version1/layout/version1"'


@pytest.mark.parametrize(
    ("level", "old", "new", "notice"),
    [
        (3, r' (constant|boundaryCondition|reversible)="\w+"', "", "attributes are missing"),
        (3, ' stoichiometry="1"', "", "stoichiometry that is not given is taken as 1"),
        (3, ' size="1"', "", "'cell' has no size"),
        (2, "<sbml ", f'<sbml {LAYOUT} layout:required="false" ', "package 'layout'"),
        (3, "<species ", '<species colour="red" ', "'colour'"),
        (3, "<parameter ", '<parameter units="furlong" metaid="1 a" ', "ignored"),
        (2, "<listOfReactions>", "<listOfRules/><listOfReactions>", "Empty"),
        (3, "<model>", '<model id="X">', "conflicts"),
    ],
)
def test_a_fault_of_form_is_a_warning(load, caplog, level, old, new, notice):
    text, count = re.subn(old, new, Sbml(level, rate="cell * k * X").text())
    assert count
    network = load(text)
    assert network.drift([10]).tolist() == [-5]
    assert notice in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("stoichiometry=", "stoichiometri=", "'stoichiometri' is not part"),
        ('value="0.5"', 'value="0,5"', "must be a double"),
        ("<listOfReactions>", "<listOfRulez/><listOfReactions>", "listOfRulez"),
        ('id="cell"', 'id="k"', "conflicts"),
    ],
)
def test_a_fault_that_may_touch_the_mathematics_is_refused_even_among_harmless_ones(
    load, old, new, message
):
    with pytest.raises(InputError, match=message):
        load(Sbml().text().replace(' constant="true"', "").replace(old, new))


def test_level_1(load):
    m = Sbml(2)
    m.x.setHasOnlySubstanceUnits(False)
    assert m.document.setLevelAndVersion(1, 2, False)
    assert load(m).drift([10]).tolist() == [-5]


ANTIMONY = "bind: A + B -> C; k * A * B - C\nA = 30; B = 2 * n; C = 0; k = 0.1; n = 10\n"


@pytest.mark.parametrize("file", ["m.ant", "m.txt"])
def test_antimony(tmp_path, file):
    pytest.importorskip("antimony")
    (tmp_path / file).write_text(ANTIMONY)
    network = load_model(tmp_path / file).with_parameters(n=5)
    assert (network.name, network.initial) == ("m", {"A": 30, "B": 10, "C": 0})
    assert network.rates([30, 10, 4]).tolist() == [30, 4]


def test_antimony_that_is_wrong_or_cannot_be_read(tmp_path, monkeypatch):
    pytest.importorskip("antimony")
    (tmp_path / "m.ant").write_text("A -> B; k * \n")
    with pytest.raises(InputError, match=r"m\.ant: not valid Antimony: line \d"):
        load_model(tmp_path / "m.ant")
    monkeypatch.setitem(sys.modules, "antimony", None)
    with pytest.raises(InputError, match="pip install antimony"):
        load_model(tmp_path / "m.ant")


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("m.bngl", b"begin reaction rules\n  A(b) + B(a) -> A(b!1).B(a!1) k\nend reaction rules\n"),
        ("m.omex", b"PK\x03\x04\xff\xfe\x00"),
        ("m.cellml", b'<?xml version="1.0"?><model/>'),
        ("m.m", b"function dy = f(t, y)\n  dy = -y;\nend\n"),
    ],
)
def test_any_other_format_is_told_which_are_read(tmp_path, file, content):
    (tmp_path / file).write_bytes(content)
    with pytest.raises(InputError, match=r"formats that are read are .*YAML, SBML .* Antimony"):
        load_model(tmp_path / file)
