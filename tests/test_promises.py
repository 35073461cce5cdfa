"""What a release offered stays. A later one may add to it."""

import json

import pytest

import interface
from project import CHECKOUT

RELEASED = json.loads((CHECKOUT / "tests/data/released-7cef9c6.json").read_text())
# New defaults, with which every call that worked does the same.
WIDENED = {
    "Kick(1: keep)": "Kick(1: keep=1.0)",
    "simulate(keyword: runs=1)": "simulate(keyword: runs=None)",
}
SLOW = {"table_columns_on_request"}


def columns_on_request(project):
    project.run(*interface.ON_REQUEST, config=interface.REQUESTS)
    return interface.table_columns(project.root)


@pytest.mark.parametrize(
    "part", [pytest.param(key, marks=[pytest.mark.slow] * (key in SLOW)) for key in RELEASED]
)
def test_what_was_released_is_still_there(part, request, tmp_path):
    fixture = request.getfixturevalue
    today = {
        "rules": lambda: interface.rules(CHECKOUT, tmp_path),
        "config_keys": lambda: interface.config_keys(tmp_path),
        "api": interface.api,
        "flags": lambda: interface.flags(tmp_path),
        "json_keys": lambda: interface.json_keys(tmp_path),
        "table_columns": lambda: interface.table_columns(fixture("finished").root),
        "table_columns_on_request": lambda: columns_on_request(fixture("project")),
        "claims": lambda: interface.claims(fixture("finished")),
        "runs": interface.runs,
        "workflow_runs": lambda: interface.workflow_runs(fixture("finished")),
    }[part]()
    assert sorted({WIDENED.get(line, line) for line in RELEASED[part]} - set(today)) == []
