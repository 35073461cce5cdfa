"""What a release offered stays. A later one may add to it."""

import json

import pytest

import interface
from project import CHECKOUT

RELEASED = json.loads((CHECKOUT / "tests/data/released-de63c5b.json").read_text())
# A limit may be lifted: every call that worked still does.
LIFTED = {"first_passage(3: max_states=500000)": "first_passage(3: max_states=None)"}


@pytest.mark.parametrize("part", RELEASED)
def test_released_names_are_still_there(part, request, tmp_path):
    today = {
        "rules": lambda: interface.rules(CHECKOUT, tmp_path),
        "config_keys": lambda: interface.config_keys(CHECKOUT),
        "api": interface.api,
        "flags": lambda: interface.flags(tmp_path),
        "table_columns": lambda: interface.table_columns(request.getfixturevalue("finished").root),
    }[part]()
    assert sorted({LIFTED.get(name, name) for name in RELEASED[part]} - set(today)) == []
