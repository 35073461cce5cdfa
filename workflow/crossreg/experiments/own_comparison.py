"""The tables of a user's own model in several scenarios, put together."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crossreg.experiments.comparison import SPECTRUM_COLUMNS, Scenario, stacked
from crossreg.experiments.task import Tables
from crossreg.table import Columns, Table, columns, concatenate

_ESTIMATES = ("mean", "sem", "mean_field")


def compare(scenarios: Sequence[Scenario]) -> tuple[Tables, dict[str, Any]]:
    """The tables, and their settings."""
    used = {s.name: {key: read().settings for key, read in s.tables.items()} for s in scenarios}
    none = columns(scenario="", species="", **dict.fromkeys(("time", *_ESTIMATES), np.zeros(0)))
    courses = Table(concatenate([none, *(part for s in scenarios for part in _time_courses(s))]))
    species = list(dict.fromkeys(courses["species"].tolist()))
    rows = [_summary(s, courses.where(scenario=s.name), species, used[s.name]) for s in scenarios]
    spectra = stacked(scenarios, "own_spectrum", {"species": str} | SPECTRUM_COLUMNS)
    notices = [n for tables in used.values() for own in tables.values() for n in own["notices"]]
    settings = {"used": used, "notices": list(dict.fromkeys(notices))}
    return {"": concatenate(rows), "runs": courses.columns, "spectra": spectra}, settings


def _time_courses(scenario: Scenario) -> list[Columns]:
    """Of each species: the mean of the runs with its standard error, and the mean field."""
    if "own_runs" not in scenario.tables:
        return []
    runs, solution = (scenario.tables[name]() for name in ("own_runs", "own_runs_ode"))
    count, parts = runs.settings["runs"], []
    for key in list(runs.columns)[2:]:
        paths = runs[key].reshape(count, -1)
        parts.append(
            columns(
                scenario=scenario.name,
                species=key,
                time=runs["time"][: paths.shape[1]],
                mean=paths.mean(axis=0),
                sem=paths.std(axis=0, ddof=1) / count**0.5 if count > 1 else np.nan,
                mean_field=solution[key] if len(solution) else np.nan,
            )
        )
    return parts


def _summary(scenario: Scenario, courses: Table, species: list[str], used: Any) -> Columns:
    settings = used.get("own_runs", {"runs": 0, "t_end": np.nan})
    row: dict[str, Any] = {"scenario": scenario.name, "label": scenario.label, **scenario.values}
    row |= {key: settings[key] for key in ("runs", "t_end")}
    for key in species:
        course = courses.where(species=key)
        row |= {f"{key}_{e}": course[e][-1] if len(course) else np.nan for e in _ESTIMATES}
    row["skipped"] = "; ".join(f"{name}: {reason}" for name, reason in scenario.skipped.items())
    return columns(**row)
