"""Every experiment and figure of the workflow. The rules are made from these lists."""

from typing import NamedTuple


class ExperimentEntry(NamedTuple):
    key: str  # its section of the config, and the start of its tables' names
    module: str  # in crossreg.experiments
    verb: str  # starts the name of the rule for its tasks
    tables: tuple[str, ...] = ("",)  # the ends of its tables' names

    @property
    def is_for_own_model(self) -> bool:
        return self.key.startswith("own_")

    def table_name(self, ending: str) -> str:
        return f"{self.key}_{ending}" if ending else self.key


class FigureEntry(NamedTuple):
    name: str  # of its files, its caption and its module in crossreg.figures
    tables: tuple[str, ...] = ()  # the arguments of its `draw`

    @property
    def module(self) -> str:
        group = "paper" if self.name[:3] == "fig" else "own" if "_own_" in self.name else "beyond"
        return f"crossreg.figures.{group}.{self.name}"


EXPERIMENTS = (
    ExperimentEntry("phase_map", "paper.phase_map", "classify", ("", "borders")),
    ExperimentEntry("phase_map_wide", "paper.phase_map", "classify", ("", "borders")),
    ExperimentEntry("rays", "paper.rays", "classify"),
    ExperimentEntry("cycle", "paper.cycle", "follow", ("ode", "orbit", "run", "fixed_points")),
    ExperimentEntry("sample_runs", "paper.sample_runs", "simulate", ("", "fixed_points")),
    ExperimentEntry(
        "escape", "paper.escape", "simulate", ("run", "fixed_points", "times", "summary")
    ),
    ExperimentEntry("perturbation", "paper.perturbation", "simulate"),
    ExperimentEntry("spectrum", "paper.spectrum", "simulate"),
    ExperimentEntry("bifurcation", "beyond.bifurcation", "follow", ("branches", "cycles", "runs")),
    ExperimentEntry("forcing", "beyond.forcing", "simulate", ("", "mean_field", "lna")),
    ExperimentEntry("strong_kicks", "paper.perturbation", "simulate"),
    ExperimentEntry("lifetimes", "beyond.lifetimes", "compute", ("exact", "simulated")),
    ExperimentEntry("fate_map", "beyond.fate_map", "simulate", ("", "scores", "esa")),
    ExperimentEntry("cycle_map", "beyond.cycle_map", "classify"),
    ExperimentEntry("controls", "beyond.controls", "compute", ("scans", "scaling", "formulas")),
    ExperimentEntry("own_map", "own.own_map", "classify"),
    ExperimentEntry("own_runs", "own.own_runs", "simulate", ("", "ode")),
    ExperimentEntry("own_spectrum", "own.own_spectrum", "simulate"),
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
    FigureEntry(
        "extra_bifurcation", ("bifurcation_branches", "bifurcation_cycles", "bifurcation_runs")
    ),
    FigureEntry("extra_forcing", ("forcing", "forcing_mean_field", "forcing_lna")),
    FigureEntry("extra_strong_kicks", ("strong_kicks",)),
    FigureEntry("extra_lifetimes", ("lifetimes_exact", "lifetimes_simulated")),
    FigureEntry(
        "extra_fate_map",
        ("fate_map", "fate_map_scores", "fate_map_esa", "cycle_map", "phase_map_borders"),
    ),
    FigureEntry("extra_own_map", ("own_map",)),
    FigureEntry("extra_own_runs", ("own_runs", "own_runs_ode")),
    FigureEntry("extra_own_spectrum", ("own_spectrum",)),
)
