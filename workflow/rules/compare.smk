# Scenarios side by side. Their chunks come from the rules of the other files, so what they
# have in common is computed once.
SCENARIO = f"{RESULTS}/scenarios/{{scenario}}"
if PLAN.compares_own_model:
    COMPARISON = PLAN.comparison("crossreg.experiments.own_comparison", "own_runs", "own_spectrum")
    FIGURE = PLAN.figure("crossreg.figures.own.extra_own_compare", name="extra_compare")
    COMPARED = ("compare", "compare_runs", "compare_spectra")
else:
    COMPARISON = PLAN.comparison(
        "crossreg.experiments.comparison", "phase_map", "atlas", "perturbation", "spectrum"
    )
    FIGURE = PLAN.figure("crossreg.figures.beyond.extra_compare")
    COMPARED = (
        "compare",
        "compare_maps",
        "compare_borders",
        "compare_switching",
        "compare_spectra",
    )


use rule gather from phase_map as gather_scenario_phase_map with:
    """Gather the phase map of one scenario."""
    output:
        phase_map=f"{SCENARIO}/tables/phase_map.parquet",
        phase_map_borders=f"{SCENARIO}/tables/phase_map_borders.parquet",
    log:
        f"{SCENARIO}/logs/gather_phase_map.log",
    benchmark:
        f"{SCENARIO}/benchmarks/gather_phase_map.tsv"
    localrule: True


use rule gather from atlas as gather_scenario_atlas with:
    """Gather the search for phases of one scenario."""
    output:
        atlas=f"{SCENARIO}/tables/atlas.parquet",
    log:
        f"{SCENARIO}/logs/gather_atlas.log",
    benchmark:
        f"{SCENARIO}/benchmarks/gather_atlas.tsv"
    localrule: True


use rule gather from perturbation as gather_scenario_perturbation with:
    """Gather the switching probabilities of one scenario."""
    output:
        perturbation=f"{SCENARIO}/tables/perturbation.parquet",
    log:
        f"{SCENARIO}/logs/gather_perturbation.log",
    benchmark:
        f"{SCENARIO}/benchmarks/gather_perturbation.tsv"
    localrule: True


use rule gather from spectrum as gather_scenario_spectrum with:
    """Gather the power spectrum of one scenario."""
    output:
        spectrum=f"{SCENARIO}/tables/spectrum.parquet",
    log:
        f"{SCENARIO}/logs/gather_spectrum.log",
    benchmark:
        f"{SCENARIO}/benchmarks/gather_spectrum.tsv"
    localrule: True


use rule gather from own_runs as gather_scenario_own_runs with:
    """Gather the runs of your own model in one scenario."""
    output:
        own_runs=f"{SCENARIO}/tables/own_runs.parquet",
        own_runs_ode=f"{SCENARIO}/tables/own_runs_ode.parquet",
    log:
        f"{SCENARIO}/logs/gather_own_runs.log",
    benchmark:
        f"{SCENARIO}/benchmarks/gather_own_runs.tsv"
    localrule: True


use rule gather from own_spectrum as gather_scenario_own_spectrum with:
    """Gather the power spectrum of your own model in one scenario."""
    output:
        own_spectrum=f"{SCENARIO}/tables/own_spectrum.parquet",
    log:
        f"{SCENARIO}/logs/gather_own_spectrum.log",
    benchmark:
        f"{SCENARIO}/benchmarks/gather_own_spectrum.tsv"
    localrule: True


module comparison:
    snakefile:
        "templates/summary.smk"
    config:
        COMPARISON


use rule summarise from comparison as gather_compare with:
    """Put the results of all scenarios, from the config's `scenarios` and `sweep`, into shared tables."""
    input:
        marker=PLAN.marker("compare"),
        tables=PLAN.scenario_tables,
    output:
        **{name: f"{TABLES}/{name}.parquet" for name in COMPARED},
    localrule: True


module extra_compare:
    snakefile:
        "templates/figure.smk"
    config:
        FIGURE


use rule draw from extra_compare as draw_extra_compare with:
    """Draw the scenarios side by side."""
    input:
        **{name: f"{TABLES}/{name}.parquet" for name in COMPARED},
        marker=PLAN.marker("extra_compare"),
    localrule: True
