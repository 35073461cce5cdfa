# What goes beyond the paper's figures.

# Bifurcation diagrams: for each ray, a job for its cycles and one for each chunk of runs.
BIFURCATION = PLAN.experiment("bifurcation")


rule follow_bifurcation:
    output:
        chunk="results/chunks/bifurcation/{task}.parquet",
    log:
        "results/logs/bifurcation/{task}.log",
    benchmark:
        "results/benchmarks/bifurcation/{task}.tsv"
    group:
        BIFURCATION.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=BIFURCATION.task_memory,
        runtime=BIFURCATION.task_runtime,
    params:
        job=BIFURCATION.task_job,
    shell:
        COMPUTE


rule gather_bifurcation:
    input:
        chunks=expand(rules.follow_bifurcation.output.chunk, task=BIFURCATION.tasks),
        stamp=BIFURCATION.stamp,
    output:
        bifurcation_branches=f"{RESULTS}/tables/bifurcation_branches.parquet",
        bifurcation_cycles=f"{RESULTS}/tables/bifurcation_cycles.parquet",
        bifurcation_runs=f"{RESULTS}/tables/bifurcation_runs.parquet",
    log:
        f"{RESULTS}/logs/gather_bifurcation.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_bifurcation.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=BIFURCATION.memory,
        runtime=BIFURCATION.runtime,
    params:
        job=BIFURCATION.job,
    shell:
        GATHER


EXTRA_BIFURCATION = PLAN.figure("extra_bifurcation")


rule draw_extra_bifurcation:
    input:
        bifurcation_branches=rules.gather_bifurcation.output.bifurcation_branches,
        bifurcation_cycles=rules.gather_bifurcation.output.bifurcation_cycles,
        bifurcation_runs=rules.gather_bifurcation.output.bifurcation_runs,
        stamp=EXTRA_BIFURCATION.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_bifurcation.pdf",
        png=report(
            f"{RESULTS}/figures/extra_bifurcation.png",
            "../report/extra_bifurcation.rst",
            "Figures",
        ),
    log:
        f"{RESULTS}/logs/draw_extra_bifurcation.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_bifurcation.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_BIFURCATION.memory,
        runtime=EXTRA_BIFURCATION.runtime,
    params:
        job=EXTRA_BIFURCATION.job,
    shell:
        DRAW


# Forcing: a job for each wave and chunk of runs, and one for the mean field.
FORCING = PLAN.experiment("forcing")


rule simulate_forcing:
    output:
        chunk="results/chunks/forcing/{task}.parquet",
    log:
        "results/logs/forcing/{task}.log",
    benchmark:
        "results/benchmarks/forcing/{task}.tsv"
    group:
        FORCING.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FORCING.task_memory,
        runtime=FORCING.task_runtime,
    params:
        job=FORCING.task_job,
    shell:
        COMPUTE


rule gather_forcing:
    input:
        chunks=expand(rules.simulate_forcing.output.chunk, task=FORCING.tasks),
        stamp=FORCING.stamp,
    output:
        forcing=f"{RESULTS}/tables/forcing.parquet",
        forcing_mean_field=f"{RESULTS}/tables/forcing_mean_field.parquet",
        forcing_lna=f"{RESULTS}/tables/forcing_lna.parquet",
    log:
        f"{RESULTS}/logs/gather_forcing.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_forcing.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FORCING.memory,
        runtime=FORCING.runtime,
    params:
        job=FORCING.job,
    shell:
        GATHER


EXTRA_FORCING = PLAN.figure("extra_forcing")


rule draw_extra_forcing:
    input:
        forcing=rules.gather_forcing.output.forcing,
        forcing_mean_field=rules.gather_forcing.output.forcing_mean_field,
        forcing_lna=rules.gather_forcing.output.forcing_lna,
        stamp=EXTRA_FORCING.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_forcing.pdf",
        png=report(f"{RESULTS}/figures/extra_forcing.png", "../report/extra_forcing.rst", "Figures"),
    log:
        f"{RESULTS}/logs/draw_extra_forcing.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_forcing.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_FORCING.memory,
        runtime=EXTRA_FORCING.runtime,
    params:
        job=EXTRA_FORCING.job,
    shell:
        DRAW


# The other reading of the kicks, cut up like Figure 9.
STRONG_KICKS = PLAN.experiment("strong_kicks")


rule simulate_strong_kicks:
    output:
        chunk="results/chunks/strong_kicks/{task}.parquet",
    log:
        "results/logs/strong_kicks/{task}.log",
    benchmark:
        "results/benchmarks/strong_kicks/{task}.tsv"
    group:
        STRONG_KICKS.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=STRONG_KICKS.task_memory,
        runtime=STRONG_KICKS.task_runtime,
    params:
        job=STRONG_KICKS.task_job,
    shell:
        COMPUTE


rule gather_strong_kicks:
    input:
        chunks=expand(rules.simulate_strong_kicks.output.chunk, task=STRONG_KICKS.tasks),
        stamp=STRONG_KICKS.stamp,
    output:
        strong_kicks=f"{RESULTS}/tables/strong_kicks.parquet",
    log:
        f"{RESULTS}/logs/gather_strong_kicks.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_strong_kicks.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=STRONG_KICKS.memory,
        runtime=STRONG_KICKS.runtime,
    params:
        job=STRONG_KICKS.job,
    shell:
        GATHER


EXTRA_STRONG_KICKS = PLAN.figure("extra_strong_kicks")


rule draw_extra_strong_kicks:
    input:
        strong_kicks=rules.gather_strong_kicks.output.strong_kicks,
        stamp=EXTRA_STRONG_KICKS.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_strong_kicks.pdf",
        png=report(
            f"{RESULTS}/figures/extra_strong_kicks.png",
            "../report/extra_strong_kicks.rst",
            "Figures",
        ),
    log:
        f"{RESULTS}/logs/draw_extra_strong_kicks.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_strong_kicks.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_STRONG_KICKS.memory,
        runtime=EXTRA_STRONG_KICKS.runtime,
    params:
        job=EXTRA_STRONG_KICKS.job,
    shell:
        DRAW


# The kicks all over phase III: a job for each tile.
KICK_MAP = PLAN.experiment("kick_map")


rule simulate_kick_map:
    output:
        chunk="results/chunks/kick_map/{task}.parquet",
    log:
        "results/logs/kick_map/{task}.log",
    benchmark:
        "results/benchmarks/kick_map/{task}.tsv"
    group:
        KICK_MAP.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=KICK_MAP.task_memory,
        runtime=KICK_MAP.task_runtime,
    params:
        job=KICK_MAP.task_job,
    shell:
        COMPUTE


rule gather_kick_map:
    input:
        chunks=expand(rules.simulate_kick_map.output.chunk, task=KICK_MAP.tasks),
        stamp=KICK_MAP.stamp,
    output:
        kick_map=f"{RESULTS}/tables/kick_map.parquet",
    log:
        f"{RESULTS}/logs/gather_kick_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_kick_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=KICK_MAP.memory,
        runtime=KICK_MAP.runtime,
    params:
        job=KICK_MAP.job,
    shell:
        GATHER


EXTRA_KICK_MAP = PLAN.figure("extra_kick_map")


rule draw_extra_kick_map:
    input:
        kick_map=rules.gather_kick_map.output.kick_map,
        phase_map_borders=rules.gather_phase_map.output.phase_map_borders,
        stamp=EXTRA_KICK_MAP.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_kick_map.pdf",
        png=report(
            f"{RESULTS}/figures/extra_kick_map.png",
            "../report/extra_kick_map.rst",
            "Figures",
        ),
    log:
        f"{RESULTS}/logs/draw_extra_kick_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_kick_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_KICK_MAP.memory,
        runtime=EXTRA_KICK_MAP.runtime,
    params:
        job=EXTRA_KICK_MAP.job,
    shell:
        DRAW


# Claims that name no point: a job for each study. They have no figure.
REGIONS = PLAN.experiment("regions")


rule compute_regions:
    output:
        chunk="results/chunks/regions/{task}.parquet",
    log:
        "results/logs/regions/{task}.log",
    benchmark:
        "results/benchmarks/regions/{task}.tsv"
    group:
        REGIONS.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=REGIONS.task_memory,
        runtime=REGIONS.task_runtime,
    params:
        job=REGIONS.task_job,
    shell:
        COMPUTE


rule gather_regions:
    input:
        chunks=expand(rules.compute_regions.output.chunk, task=REGIONS.tasks),
        stamp=REGIONS.stamp,
    output:
        regions_rays=f"{RESULTS}/tables/regions_rays.parquet",
        regions_scaling=f"{RESULTS}/tables/regions_scaling.parquet",
        regions_forcing=f"{RESULTS}/tables/regions_forcing.parquet",
        regions_cycles=f"{RESULTS}/tables/regions_cycles.parquet",
        regions_fates=f"{RESULTS}/tables/regions_fates.parquet",
    log:
        f"{RESULTS}/logs/gather_regions.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_regions.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=REGIONS.memory,
        runtime=REGIONS.runtime,
    params:
        job=REGIONS.job,
    shell:
        GATHER


# The island of the swapped ESA: a job for each tile of its map, and for each chunk of runs.
ISLAND = PLAN.experiment("island")


rule compute_island:
    output:
        chunk="results/chunks/island/{task}.parquet",
    log:
        "results/logs/island/{task}.log",
    benchmark:
        "results/benchmarks/island/{task}.tsv"
    group:
        ISLAND.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=ISLAND.task_memory,
        runtime=ISLAND.task_runtime,
    params:
        job=ISLAND.task_job,
    shell:
        COMPUTE


rule gather_island:
    input:
        chunks=expand(rules.compute_island.output.chunk, task=ISLAND.tasks),
        stamp=ISLAND.stamp,
    output:
        island_map=f"{RESULTS}/tables/island_map.parquet",
        island_borders=f"{RESULTS}/tables/island_borders.parquet",
        island_runs=f"{RESULTS}/tables/island_runs.parquet",
        island_run=f"{RESULTS}/tables/island_run.parquet",
    log:
        f"{RESULTS}/logs/gather_island.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_island.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=ISLAND.memory,
        runtime=ISLAND.runtime,
    params:
        job=ISLAND.job,
    shell:
        GATHER


EXTRA_SWAPPED_ESA = PLAN.figure("extra_swapped_esa")


rule draw_extra_swapped_esa:
    input:
        island_map=rules.gather_island.output.island_map,
        island_borders=rules.gather_island.output.island_borders,
        island_runs=rules.gather_island.output.island_runs,
        island_run=rules.gather_island.output.island_run,
        stamp=EXTRA_SWAPPED_ESA.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_swapped_esa.pdf",
        png=report(
            f"{RESULTS}/figures/extra_swapped_esa.png",
            "../report/extra_swapped_esa.rst",
            "Figures",
        ),
    log:
        f"{RESULTS}/logs/draw_extra_swapped_esa.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_swapped_esa.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_SWAPPED_ESA.memory,
        runtime=EXTRA_SWAPPED_ESA.runtime,
    params:
        job=EXTRA_SWAPPED_ESA.job,
    shell:
        DRAW


# Lifetimes: for each point and size, a master equation and a job for each chunk of runs.
LIFETIMES = PLAN.experiment("lifetimes")


rule compute_lifetimes:
    output:
        chunk="results/chunks/lifetimes/{task}.parquet",
    log:
        "results/logs/lifetimes/{task}.log",
    benchmark:
        "results/benchmarks/lifetimes/{task}.tsv"
    priority: 1
    group:
        LIFETIMES.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=LIFETIMES.task_memory,
        runtime=LIFETIMES.task_runtime,
    params:
        job=LIFETIMES.task_job,
    shell:
        COMPUTE


rule gather_lifetimes:
    input:
        chunks=expand(rules.compute_lifetimes.output.chunk, task=LIFETIMES.tasks),
        stamp=LIFETIMES.stamp,
    output:
        lifetimes_exact=f"{RESULTS}/tables/lifetimes_exact.parquet",
        lifetimes_simulated=f"{RESULTS}/tables/lifetimes_simulated.parquet",
        lifetimes_extrapolated=f"{RESULTS}/tables/lifetimes_extrapolated.parquet",
    log:
        f"{RESULTS}/logs/gather_lifetimes.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_lifetimes.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=LIFETIMES.memory,
        runtime=LIFETIMES.runtime,
    params:
        job=LIFETIMES.job,
    shell:
        GATHER


EXTRA_LIFETIMES = PLAN.figure("extra_lifetimes")


rule draw_extra_lifetimes:
    input:
        lifetimes_exact=rules.gather_lifetimes.output.lifetimes_exact,
        lifetimes_simulated=rules.gather_lifetimes.output.lifetimes_simulated,
        lifetimes_extrapolated=rules.gather_lifetimes.output.lifetimes_extrapolated,
        stamp=EXTRA_LIFETIMES.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_lifetimes.pdf",
        png=report(
            f"{RESULTS}/figures/extra_lifetimes.png", "../report/extra_lifetimes.rst", "Figures"
        ),
    log:
        f"{RESULTS}/logs/draw_extra_lifetimes.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_lifetimes.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_LIFETIMES.memory,
        runtime=EXTRA_LIFETIMES.runtime,
    params:
        job=EXTRA_LIFETIMES.job,
    shell:
        DRAW


# The simulated map: a job for each size, band of rows and chunk of runs.
FATE_MAP = PLAN.experiment("fate_map")


rule simulate_fate_map:
    output:
        chunk="results/chunks/fate_map/{task}.parquet",
    log:
        "results/logs/fate_map/{task}.log",
    benchmark:
        "results/benchmarks/fate_map/{task}.tsv"
    priority: 1
    group:
        FATE_MAP.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FATE_MAP.task_memory,
        runtime=FATE_MAP.task_runtime,
    params:
        job=FATE_MAP.task_job,
    shell:
        COMPUTE


rule gather_fate_map:
    input:
        chunks=expand(rules.simulate_fate_map.output.chunk, task=FATE_MAP.tasks),
        stamp=FATE_MAP.stamp,
    output:
        fate_map=f"{RESULTS}/tables/fate_map.parquet",
        fate_map_scores=f"{RESULTS}/tables/fate_map_scores.parquet",
        fate_map_esa=f"{RESULTS}/tables/fate_map_esa.parquet",
    log:
        f"{RESULTS}/logs/gather_fate_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_fate_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FATE_MAP.memory,
        runtime=FATE_MAP.runtime,
    params:
        job=FATE_MAP.job,
    shell:
        GATHER


# The map of cycles: a job for each band of rows.
CYCLE_MAP = PLAN.experiment("cycle_map")


rule classify_cycle_map:
    output:
        chunk="results/chunks/cycle_map/{task}.parquet",
    log:
        "results/logs/cycle_map/{task}.log",
    benchmark:
        "results/benchmarks/cycle_map/{task}.tsv"
    group:
        CYCLE_MAP.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=CYCLE_MAP.task_memory,
        runtime=CYCLE_MAP.task_runtime,
    params:
        job=CYCLE_MAP.task_job,
    shell:
        COMPUTE


rule gather_cycle_map:
    input:
        chunks=expand(rules.classify_cycle_map.output.chunk, task=CYCLE_MAP.tasks),
        stamp=CYCLE_MAP.stamp,
    output:
        cycle_map=f"{RESULTS}/tables/cycle_map.parquet",
    log:
        f"{RESULTS}/logs/gather_cycle_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_cycle_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=CYCLE_MAP.memory,
        runtime=CYCLE_MAP.runtime,
    params:
        job=CYCLE_MAP.job,
    shell:
        GATHER


EXTRA_FATE_MAP = PLAN.figure("extra_fate_map")


rule draw_extra_fate_map:
    input:
        fate_map=rules.gather_fate_map.output.fate_map,
        fate_map_scores=rules.gather_fate_map.output.fate_map_scores,
        fate_map_esa=rules.gather_fate_map.output.fate_map_esa,
        cycle_map=rules.gather_cycle_map.output.cycle_map,
        phase_map_borders=rules.gather_phase_map.output.phase_map_borders,
        stamp=EXTRA_FATE_MAP.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_fate_map.pdf",
        png=report(
            f"{RESULTS}/figures/extra_fate_map.png", "../report/extra_fate_map.rst", "Figures"
        ),
    log:
        f"{RESULTS}/logs/draw_extra_fate_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_fate_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_FATE_MAP.memory,
        runtime=EXTRA_FATE_MAP.runtime,
    params:
        job=EXTRA_FATE_MAP.job,
    shell:
        DRAW


# Controls for single claims: a job for each. They feed the verdicts, and no figure.
CONTROLS = PLAN.experiment("controls")


rule compute_controls:
    output:
        chunk="results/chunks/controls/{task}.parquet",
    log:
        "results/logs/controls/{task}.log",
    benchmark:
        "results/benchmarks/controls/{task}.tsv"
    group:
        CONTROLS.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=CONTROLS.task_memory,
        runtime=CONTROLS.task_runtime,
    params:
        job=CONTROLS.task_job,
    shell:
        COMPUTE


rule gather_controls:
    input:
        chunks=expand(rules.compute_controls.output.chunk, task=CONTROLS.tasks),
        stamp=CONTROLS.stamp,
    output:
        controls_scans=f"{RESULTS}/tables/controls_scans.parquet",
        controls_scaling=f"{RESULTS}/tables/controls_scaling.parquet",
        controls_formulas=f"{RESULTS}/tables/controls_formulas.parquet",
        controls_rounding=f"{RESULTS}/tables/controls_rounding.parquet",
    log:
        f"{RESULTS}/logs/gather_controls.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_controls.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=CONTROLS.memory,
        runtime=CONTROLS.runtime,
    params:
        job=CONTROLS.job,
    shell:
        GATHER


# Where each phase exists at all: one job. It feeds the comparison of scenarios.
ATLAS = PLAN.experiment("atlas")


rule classify_atlas:
    output:
        chunk="results/chunks/atlas/{task}.parquet",
    log:
        "results/logs/atlas/{task}.log",
    benchmark:
        "results/benchmarks/atlas/{task}.tsv"
    group:
        ATLAS.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=ATLAS.task_memory,
        runtime=ATLAS.task_runtime,
    params:
        job=ATLAS.task_job,
    shell:
        COMPUTE


rule gather_atlas:
    input:
        chunks=expand(rules.classify_atlas.output.chunk, task=ATLAS.tasks),
        stamp=ATLAS.stamp,
    output:
        atlas=f"{RESULTS}/tables/atlas.parquet",
    log:
        f"{RESULTS}/logs/gather_atlas.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_atlas.tsv"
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
