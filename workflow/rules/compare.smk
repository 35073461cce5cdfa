# Scenarios side by side. Their chunks come from the rules of paper.smk and beyond.smk, so what they
# have in common is computed once.
SCENARIO = f"{RESULTS}/scenarios/{{scenario}}"
COMPARED = ("phase_map", "atlas", "perturbation", "spectrum")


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


module comparison:
    snakefile:
        "templates/summary.smk"
    config:
        PLAN.comparison("crossreg.experiments.comparison", *COMPARED)


use rule summarise from comparison as gather_compare with:
    """Put the results of all scenarios, from the config's `scenarios` and `sweep`, into shared tables."""
    input:
        marker=PLAN.marker("compare"),
        tables=PLAN.scenario_tables,
    output:
        compare=f"{TABLES}/compare.parquet",
        compare_maps=f"{TABLES}/compare_maps.parquet",
        compare_borders=f"{TABLES}/compare_borders.parquet",
        compare_switching=f"{TABLES}/compare_switching.parquet",
        compare_spectra=f"{TABLES}/compare_spectra.parquet",
    localrule: True


module extra_compare:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_compare")


use rule draw from extra_compare as draw_extra_compare with:
    """Draw the scenarios side by side."""
    input:
        compare=f"{TABLES}/compare.parquet",
        compare_maps=f"{TABLES}/compare_maps.parquet",
        compare_borders=f"{TABLES}/compare_borders.parquet",
        compare_switching=f"{TABLES}/compare_switching.parquet",
        compare_spectra=f"{TABLES}/compare_spectra.parquet",
        marker=PLAN.marker("extra_compare"),
    localrule: True
