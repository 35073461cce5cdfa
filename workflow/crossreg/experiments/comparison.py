"""The tables of several scenarios, put together."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from crossreg.experiments.task import Tables
from crossreg.table import Columns, Table, columns, concatenate
from crossreg.tcells.atlas import PHASES

SPECTRUM_COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("omega", "power_lna", "power_sim", "power_sem"), float),
    "runs_lost": int,
}
# The columns that each long table takes from a table of every scenario.
_TAKEN: dict[str, tuple[str, dict[str, Any]]] = {
    "maps": ("phase_map", {"psi_r": float, "psi_e": float, "phase": str, "marginal": bool}),
    "borders": ("phase_map_borders", {"curve": int, "kind": str, "psi_r": float, "psi_e": float}),
    "switching": (
        "perturbation",
        {"duration": float}
        | dict.fromkeys(("kicks", "runs", "unsettled", "stiff"), int)
        | dict.fromkeys(("p_switch", "p_low", "p_high", "mean_field_threshold"), float)
        | dict.fromkeys(("p_extinct", "p_extinct_low", "p_extinct_high"), float),
    ),
    "spectra": ("spectrum", SPECTRUM_COLUMNS),
}


class Scenario(NamedTuple):
    name: str
    label: str
    values: dict[str, float]  # of the swept keys
    # By name. A table is read when it is needed, so that only one map is in memory at a time.
    tables: dict[str, Callable[[], Table]]
    skipped: dict[str, str]  # why, by experiment


def compare(scenarios: Sequence[Scenario]) -> tuple[Tables, dict[str, Any]]:
    """The tables, and their settings: each scenario's own, and the departures that all share."""
    rows, used = zip(*map(_summarise, scenarios), strict=True)
    tables: dict[str, Any] = {key: stacked(scenarios, *taken) for key, taken in _TAKEN.items()}
    each = [settings for by_table in used for settings in by_table.values()]
    shared = {
        "used": {scenario.name: own for scenario, own in zip(scenarios, used, strict=True)},
        "changed_parameters": _shared_changes(used),
        "edited_rates": any(settings["edited_rates"] for settings in each),
        "model": next(
            (s["model"] for s in each if all(s["model"] == o["model"] for o in each)), None
        ),
    }
    if any(settings.get("adaptations") for settings in each):
        shared["adaptations"] = [
            "points and windows are adapted to each scenario; the table lists them"
        ]
    return {"": concatenate(rows), **tables}, shared


def _shared_changes(used: Sequence[dict[str, Any]]) -> dict[str, float]:
    changes = [
        {
            change
            for settings in tables.values()
            for change in settings["changed_parameters"].items()
        }
        for tables in used
    ]
    return dict(sorted(set.intersection(*changes)))


def stacked(scenarios: Sequence[Scenario], name: str, kinds: dict[str, Any]) -> Iterator[Columns]:
    yield columns(scenario="", **{key: np.zeros(0, kind) for key, kind in kinds.items()})
    for scenario in scenarios:
        if name in scenario.tables:
            table = scenario.tables[name]()
            yield columns(scenario=scenario.name, **{key: table[key] for key in kinds})


def _summarise(scenario: Scenario) -> tuple[Columns, dict[str, Any]]:
    tables = {name: read() for name, read in scenario.tables.items()}
    tables.pop("phase_map_borders", None)
    cells, atlas = tables.get("phase_map"), tables.get("atlas")
    row: dict[str, Any] = {"scenario": scenario.name, "label": scenario.label, **scenario.values}
    for phase in PHASES:
        row[f"share_{phase}"] = np.nan if cells is None else np.mean(cells["phase"] == phase)
    for key in ("psi_r", "psi_e"):
        ends = (np.nan, np.nan) if cells is None else cells.settings[key]
        row[f"map_{key}_from"], row[f"map_{key}_to"] = ends
    for phase in PHASES[2:]:
        heights = np.array([np.nan]) if atlas is None else atlas.where(phase=phase)["psi_e"]
        row[f"least_psi_e_{phase}"] = heights.min(initial=np.inf)
    for name in ("perturbation", "spectrum"):
        for key in ("psi_r", "psi_e"):
            row[f"{name}_{key}"] = tables[name].settings[key] if name in tables else np.nan
    notes = [
        f"{n}: {x}" for n, table in tables.items() for x in table.settings.get("adaptations", ())
    ]
    row["adaptations"] = "; ".join(notes)
    row["skipped"] = "; ".join(f"{name}: {reason}" for name, reason in scenario.skipped.items())
    return columns(**row), {name: table.settings for name, table in tables.items()}
