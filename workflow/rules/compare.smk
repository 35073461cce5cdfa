# Scenarios side by side. Their chunks come from the rules of paper.smk and beyond.smk, so what they
# have in common is computed once.
SCENARIO = f"{RESULTS}/scenarios/{{scenario}}"


rule gather_scenario_phase_map:
    input:
        chunks=expand(rules.classify_phase_map.output.chunk, task=PHASE_MAP.tasks),
        stamp=PHASE_MAP.stamp,
    output:
        phase_map=f"{SCENARIO}/tables/phase_map.parquet",
        phase_map_borders=f"{SCENARIO}/tables/phase_map_borders.parquet",
    log:
        f"{SCENARIO}/logs/gather_phase_map.log",
    benchmark:
        f"{SCENARIO}/benchmarks/gather_phase_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PHASE_MAP.memory,
        runtime=PHASE_MAP.runtime,
    params:
        job=PHASE_MAP.job,
    shell:
        GATHER


rule gather_scenario_atlas:
    input:
        chunks=expand(rules.classify_atlas.output.chunk, task=ATLAS.tasks),
        stamp=ATLAS.stamp,
    output:
        atlas=f"{SCENARIO}/tables/atlas.parquet",
    log:
        f"{SCENARIO}/logs/gather_atlas.log",
    benchmark:
        f"{SCENARIO}/benchmarks/gather_atlas.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=ATLAS.memory,
        runtime=ATLAS.runtime,
    params:
        job=ATLAS.job,
    shell:
        GATHER


rule gather_scenario_perturbation:
    input:
        chunks=expand(rules.simulate_perturbation.output.chunk, task=PERTURBATION.tasks),
        stamp=PERTURBATION.stamp,
    output:
        perturbation=f"{SCENARIO}/tables/perturbation.parquet",
    log:
        f"{SCENARIO}/logs/gather_perturbation.log",
    benchmark:
        f"{SCENARIO}/benchmarks/gather_perturbation.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PERTURBATION.memory,
        runtime=PERTURBATION.runtime,
    params:
        job=PERTURBATION.job,
    shell:
        GATHER


rule gather_scenario_spectrum:
    input:
        chunks=expand(rules.simulate_spectrum.output.chunk, task=SPECTRUM.tasks),
        stamp=SPECTRUM.stamp,
    output:
        spectrum=f"{SCENARIO}/tables/spectrum.parquet",
    log:
        f"{SCENARIO}/logs/gather_spectrum.log",
    benchmark:
        f"{SCENARIO}/benchmarks/gather_spectrum.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=SPECTRUM.memory,
        runtime=SPECTRUM.runtime,
    params:
        job=SPECTRUM.job,
    shell:
        GATHER


COMPARISON = PLAN.comparison(PHASE_MAP, ATLAS, PERTURBATION, SPECTRUM)


rule gather_compare:
    input:
        stamp=COMPARISON.stamp,
        maps=expand(rules.gather_scenario_phase_map.output, scenario=PHASE_MAP.scenarios),
        atlases=expand(rules.gather_scenario_atlas.output, scenario=ATLAS.scenarios),
        kicks=expand(rules.gather_scenario_perturbation.output, scenario=PERTURBATION.scenarios),
        spectra=expand(rules.gather_scenario_spectrum.output, scenario=SPECTRUM.scenarios),
    output:
        compare=f"{RESULTS}/tables/compare.parquet",
        compare_maps=f"{RESULTS}/tables/compare_maps.parquet",
        compare_borders=f"{RESULTS}/tables/compare_borders.parquet",
        compare_switching=f"{RESULTS}/tables/compare_switching.parquet",
        compare_spectra=f"{RESULTS}/tables/compare_spectra.parquet",
    log:
        f"{RESULTS}/logs/gather_compare.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_compare.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=COMPARISON.memory,
        runtime=COMPARISON.runtime,
    params:
        job=COMPARISON.job,
    shell:
        COMPARE


EXTRA_COMPARE = PLAN.figure("extra_compare")


rule draw_extra_compare:
    input:
        compare=rules.gather_compare.output.compare,
        compare_maps=rules.gather_compare.output.compare_maps,
        compare_borders=rules.gather_compare.output.compare_borders,
        compare_switching=rules.gather_compare.output.compare_switching,
        compare_spectra=rules.gather_compare.output.compare_spectra,
        stamp=EXTRA_COMPARE.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_compare.pdf",
        png=report(
            f"{RESULTS}/figures/extra_compare.png",
            "../report/extra_compare.rst",
            "Figures",
        ),
    log:
        f"{RESULTS}/logs/draw_extra_compare.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_compare.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_COMPARE.memory,
        runtime=EXTRA_COMPARE.runtime,
    params:
        job=EXTRA_COMPARE.job,
    shell:
        DRAW
