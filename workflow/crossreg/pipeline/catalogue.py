"""Every experiment and figure of the workflow. The rules are made from these lists."""

from typing import NamedTuple


class ExperimentEntry(NamedTuple):
    key: str  # its section of the config, and the start of its tables' names
    module: str  # in crossreg.experiments
    verb: str  # starts the name of the rule for its tasks
    tables: tuple[str, ...] = ("",)  # the ends of its tables' names

    def table_name(self, ending: str) -> str:
        return f"{self.key}_{ending}" if ending else self.key


class FigureEntry(NamedTuple):
    name: str  # of its files, its caption and its module in crossreg.figures
    tables: tuple[str, ...] = ()  # the arguments of its `draw`


EXPERIMENTS = (
    ExperimentEntry("phase_map", "phase_map", "classify", ("", "borders")),
    ExperimentEntry("phase_map_wide", "phase_map", "classify", ("", "borders")),
    ExperimentEntry("rays", "rays", "classify"),
    ExperimentEntry("cycle", "cycle", "follow", ("ode", "orbit", "run", "fixed_points")),
    ExperimentEntry("sample_runs", "sample_runs", "simulate", ("", "fixed_points")),
    ExperimentEntry("escape", "escape", "simulate", ("run", "fixed_points", "times", "summary")),
    ExperimentEntry("perturbation", "perturbation", "simulate"),
    ExperimentEntry("spectrum", "spectrum", "simulate"),
)

_MAPS = ("phase_map", "phase_map_borders", "phase_map_wide", "phase_map_wide_borders", "rays")
FIGURES = (
    FigureEntry("fig01_mechanism"),
    FigureEntry("fig02_reactions"),
    FigureEntry("fig03_phase_map", _MAPS),
    FigureEntry("fig04_limit_cycle", ("cycle_ode", "cycle_orbit", "cycle_fixed_points")),
    FigureEntry("fig05_sample_runs", ("sample_runs", "sample_runs_fixed_points")),
    FigureEntry("fig06_cycle_run", ("cycle_ode", "cycle_run", "cycle_fixed_points")),
    FigureEntry(
        "fig07_escape", ("escape_run", "escape_fixed_points", "escape_times", "escape_summary")
    ),
    FigureEntry("fig08_corrected_map", _MAPS),
    FigureEntry("fig09_switching", ("perturbation",)),
    FigureEntry("fig10_spectrum", ("spectrum",)),
)
