# The paper's ten figures, in their order, each after the experiments that feed it.

FIG01 = PLAN.figure("fig01_mechanism")


rule draw_fig01_mechanism:
    input:
        stamp=FIG01.stamp,
    output:
        pdf=f"{RESULTS}/figures/fig01_mechanism.pdf",
        png=report(
            f"{RESULTS}/figures/fig01_mechanism.png", "../report/fig01_mechanism.rst", "Figures"
        ),
    log:
        f"{RESULTS}/logs/draw_fig01_mechanism.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_fig01_mechanism.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIG01.memory,
        runtime=FIG01.runtime,
    params:
        job=FIG01.job,
    shell:
        DRAW


FIG02 = PLAN.figure("fig02_reactions")


rule draw_fig02_reactions:
    input:
        stamp=FIG02.stamp,
    output:
        pdf=f"{RESULTS}/figures/fig02_reactions.pdf",
        png=report(
            f"{RESULTS}/figures/fig02_reactions.png", "../report/fig02_reactions.rst", "Figures"
        ),
    log:
        f"{RESULTS}/logs/draw_fig02_reactions.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_fig02_reactions.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIG02.memory,
        runtime=FIG02.runtime,
    params:
        job=FIG02.job,
    shell:
        DRAW


# The phase map: a job for each band of rows, and one for the border curves.
PHASE_MAP = PLAN.experiment("phase_map")


rule classify_phase_map:
    output:
        chunk="results/chunks/phase_map/{task}.parquet",
    log:
        "results/logs/phase_map/{task}.log",
    benchmark:
        "results/benchmarks/phase_map/{task}.tsv"
    priority: 2  # the maps need no simulator, which may still be compiling
    group:
        PHASE_MAP.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PHASE_MAP.task_memory,
        runtime=PHASE_MAP.task_runtime,
    params:
        job=PHASE_MAP.task_job,
    shell:
        COMPUTE


rule gather_phase_map:
    input:
        chunks=expand(rules.classify_phase_map.output.chunk, task=PHASE_MAP.tasks),
        stamp=PHASE_MAP.stamp,
    output:
        phase_map=f"{RESULTS}/tables/phase_map.parquet",
        phase_map_borders=f"{RESULTS}/tables/phase_map_borders.parquet",
    log:
        f"{RESULTS}/logs/gather_phase_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_phase_map.tsv"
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


# Its wide view, cut up in the same way.
PHASE_MAP_WIDE = PLAN.experiment("phase_map_wide")


rule classify_phase_map_wide:
    output:
        chunk="results/chunks/phase_map_wide/{task}.parquet",
    log:
        "results/logs/phase_map_wide/{task}.log",
    benchmark:
        "results/benchmarks/phase_map_wide/{task}.tsv"
    priority: 2
    group:
        PHASE_MAP_WIDE.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PHASE_MAP_WIDE.task_memory,
        runtime=PHASE_MAP_WIDE.task_runtime,
    params:
        job=PHASE_MAP_WIDE.task_job,
    shell:
        COMPUTE


rule gather_phase_map_wide:
    input:
        chunks=expand(rules.classify_phase_map_wide.output.chunk, task=PHASE_MAP_WIDE.tasks),
        stamp=PHASE_MAP_WIDE.stamp,
    output:
        phase_map_wide=f"{RESULTS}/tables/phase_map_wide.parquet",
        phase_map_wide_borders=f"{RESULTS}/tables/phase_map_wide_borders.parquet",
    log:
        f"{RESULTS}/logs/gather_phase_map_wide.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_phase_map_wide.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PHASE_MAP_WIDE.memory,
        runtime=PHASE_MAP_WIDE.runtime,
    params:
        job=PHASE_MAP_WIDE.job,
    shell:
        GATHER


# The rays of growing a: one job.
RAYS = PLAN.experiment("rays")


rule classify_rays:
    output:
        chunk="results/chunks/rays/{task}.parquet",
    log:
        "results/logs/rays/{task}.log",
    benchmark:
        "results/benchmarks/rays/{task}.tsv"
    group:
        RAYS.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RAYS.task_memory,
        runtime=RAYS.task_runtime,
    params:
        job=RAYS.task_job,
    shell:
        COMPUTE


rule gather_rays:
    input:
        chunks=expand(rules.classify_rays.output.chunk, task=RAYS.tasks),
        stamp=RAYS.stamp,
    output:
        rays=f"{RESULTS}/tables/rays.parquet",
    log:
        f"{RESULTS}/logs/gather_rays.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_rays.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RAYS.memory,
        runtime=RAYS.runtime,
    params:
        job=RAYS.job,
    shell:
        GATHER


FIG03 = PLAN.figure("fig03_phase_map")


rule draw_fig03_phase_map:
    input:
        phase_map=rules.gather_phase_map.output.phase_map,
        phase_map_borders=rules.gather_phase_map.output.phase_map_borders,
        phase_map_wide=rules.gather_phase_map_wide.output.phase_map_wide,
        phase_map_wide_borders=rules.gather_phase_map_wide.output.phase_map_wide_borders,
        rays=rules.gather_rays.output.rays,
        stamp=FIG03.stamp,
    output:
        pdf=f"{RESULTS}/figures/fig03_phase_map.pdf",
        png=report(
            f"{RESULTS}/figures/fig03_phase_map.png", "../report/fig03_phase_map.rst", "Figures"
        ),
    log:
        f"{RESULTS}/logs/draw_fig03_phase_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_fig03_phase_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIG03.memory,
        runtime=FIG03.runtime,
    params:
        job=FIG03.job,
    shell:
        DRAW


# The limit cycle: a job for the mean field, and one for the run.
CYCLE = PLAN.experiment("cycle")


rule follow_cycle:
    output:
        chunk="results/chunks/cycle/{task}.parquet",
    log:
        "results/logs/cycle/{task}.log",
    benchmark:
        "results/benchmarks/cycle/{task}.tsv"
    group:
        CYCLE.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=CYCLE.task_memory,
        runtime=CYCLE.task_runtime,
    params:
        job=CYCLE.task_job,
    shell:
        COMPUTE


rule gather_cycle:
    input:
        chunks=expand(rules.follow_cycle.output.chunk, task=CYCLE.tasks),
        stamp=CYCLE.stamp,
    output:
        cycle_ode=f"{RESULTS}/tables/cycle_ode.parquet",
        cycle_orbit=f"{RESULTS}/tables/cycle_orbit.parquet",
        cycle_run=f"{RESULTS}/tables/cycle_run.parquet",
        cycle_fixed_points=f"{RESULTS}/tables/cycle_fixed_points.parquet",
    log:
        f"{RESULTS}/logs/gather_cycle.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_cycle.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=CYCLE.memory,
        runtime=CYCLE.runtime,
    params:
        job=CYCLE.job,
    shell:
        GATHER


FIG04 = PLAN.figure("fig04_limit_cycle")


rule draw_fig04_limit_cycle:
    input:
        cycle_ode=rules.gather_cycle.output.cycle_ode,
        cycle_orbit=rules.gather_cycle.output.cycle_orbit,
        cycle_fixed_points=rules.gather_cycle.output.cycle_fixed_points,
        stamp=FIG04.stamp,
    output:
        pdf=f"{RESULTS}/figures/fig04_limit_cycle.pdf",
        png=report(
            f"{RESULTS}/figures/fig04_limit_cycle.png",
            "../report/fig04_limit_cycle.rst",
            "Figures",
        ),
    log:
        f"{RESULTS}/logs/draw_fig04_limit_cycle.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_fig04_limit_cycle.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIG04.memory,
        runtime=FIG04.runtime,
    params:
        job=FIG04.job,
    shell:
        DRAW


# Sample runs: a job for each point.
SAMPLE_RUNS = PLAN.experiment("sample_runs")


rule simulate_sample_runs:
    output:
        chunk="results/chunks/sample_runs/{task}.parquet",
    log:
        "results/logs/sample_runs/{task}.log",
    benchmark:
        "results/benchmarks/sample_runs/{task}.tsv"
    group:
        SAMPLE_RUNS.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=SAMPLE_RUNS.task_memory,
        runtime=SAMPLE_RUNS.task_runtime,
    params:
        job=SAMPLE_RUNS.task_job,
    shell:
        COMPUTE


rule gather_sample_runs:
    input:
        chunks=expand(rules.simulate_sample_runs.output.chunk, task=SAMPLE_RUNS.tasks),
        stamp=SAMPLE_RUNS.stamp,
    output:
        sample_runs=f"{RESULTS}/tables/sample_runs.parquet",
        sample_runs_fixed_points=f"{RESULTS}/tables/sample_runs_fixed_points.parquet",
    log:
        f"{RESULTS}/logs/gather_sample_runs.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_sample_runs.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=SAMPLE_RUNS.memory,
        runtime=SAMPLE_RUNS.runtime,
    params:
        job=SAMPLE_RUNS.job,
    shell:
        GATHER


FIG05 = PLAN.figure("fig05_sample_runs")


rule draw_fig05_sample_runs:
    input:
        sample_runs=rules.gather_sample_runs.output.sample_runs,
        sample_runs_fixed_points=rules.gather_sample_runs.output.sample_runs_fixed_points,
        stamp=FIG05.stamp,
    output:
        pdf=f"{RESULTS}/figures/fig05_sample_runs.pdf",
        png=report(
            f"{RESULTS}/figures/fig05_sample_runs.png",
            "../report/fig05_sample_runs.rst",
            "Figures",
        ),
    log:
        f"{RESULTS}/logs/draw_fig05_sample_runs.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_fig05_sample_runs.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIG05.memory,
        runtime=FIG05.runtime,
    params:
        job=FIG05.job,
    shell:
        DRAW


FIG06 = PLAN.figure("fig06_cycle_run")


rule draw_fig06_cycle_run:
    input:
        cycle_ode=rules.gather_cycle.output.cycle_ode,
        cycle_run=rules.gather_cycle.output.cycle_run,
        cycle_fixed_points=rules.gather_cycle.output.cycle_fixed_points,
        stamp=FIG06.stamp,
    output:
        pdf=f"{RESULTS}/figures/fig06_cycle_run.pdf",
        png=report(
            f"{RESULTS}/figures/fig06_cycle_run.png", "../report/fig06_cycle_run.rst", "Figures"
        ),
    log:
        f"{RESULTS}/logs/draw_fig06_cycle_run.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_fig06_cycle_run.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIG06.memory,
        runtime=FIG06.runtime,
    params:
        job=FIG06.job,
    shell:
        DRAW


# Escape from tolerance: a job for each chunk of runs, and one for the run that is shown.
ESCAPE = PLAN.experiment("escape")


rule simulate_escape:
    output:
        chunk="results/chunks/escape/{task}.parquet",
    log:
        "results/logs/escape/{task}.log",
    benchmark:
        "results/benchmarks/escape/{task}.tsv"
    priority: 1  # a long job that came last would leave cores idle
    group:
        ESCAPE.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=ESCAPE.task_memory,
        runtime=ESCAPE.task_runtime,
    params:
        job=ESCAPE.task_job,
    shell:
        COMPUTE


rule gather_escape:
    input:
        chunks=expand(rules.simulate_escape.output.chunk, task=ESCAPE.tasks),
        stamp=ESCAPE.stamp,
    output:
        escape_run=f"{RESULTS}/tables/escape_run.parquet",
        escape_fixed_points=f"{RESULTS}/tables/escape_fixed_points.parquet",
        escape_times=f"{RESULTS}/tables/escape_times.parquet",
        escape_summary=f"{RESULTS}/tables/escape_summary.parquet",
    log:
        f"{RESULTS}/logs/gather_escape.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_escape.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=ESCAPE.memory,
        runtime=ESCAPE.runtime,
    params:
        job=ESCAPE.job,
    shell:
        GATHER


FIG07 = PLAN.figure("fig07_escape")


rule draw_fig07_escape:
    input:
        escape_run=rules.gather_escape.output.escape_run,
        escape_fixed_points=rules.gather_escape.output.escape_fixed_points,
        escape_times=rules.gather_escape.output.escape_times,
        escape_summary=rules.gather_escape.output.escape_summary,
        stamp=FIG07.stamp,
    output:
        pdf=f"{RESULTS}/figures/fig07_escape.pdf",
        png=report(f"{RESULTS}/figures/fig07_escape.png", "../report/fig07_escape.rst", "Figures"),
    log:
        f"{RESULTS}/logs/draw_fig07_escape.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_fig07_escape.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIG07.memory,
        runtime=FIG07.runtime,
    params:
        job=FIG07.job,
    shell:
        DRAW


FIG08 = PLAN.figure("fig08_corrected_map")


rule draw_fig08_corrected_map:
    input:
        phase_map=rules.gather_phase_map.output.phase_map,
        phase_map_borders=rules.gather_phase_map.output.phase_map_borders,
        phase_map_wide=rules.gather_phase_map_wide.output.phase_map_wide,
        phase_map_wide_borders=rules.gather_phase_map_wide.output.phase_map_wide_borders,
        rays=rules.gather_rays.output.rays,
        stamp=FIG08.stamp,
    output:
        pdf=f"{RESULTS}/figures/fig08_corrected_map.pdf",
        png=report(
            f"{RESULTS}/figures/fig08_corrected_map.png",
            "../report/fig08_corrected_map.rst",
            "Figures",
        ),
    log:
        f"{RESULTS}/logs/draw_fig08_corrected_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_fig08_corrected_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIG08.memory,
        runtime=FIG08.runtime,
    params:
        job=FIG08.job,
    shell:
        DRAW


# Kicks: a job for each duration, number of kicks and chunk of runs.
PERTURBATION = PLAN.experiment("perturbation")


rule simulate_perturbation:
    output:
        chunk="results/chunks/perturbation/{task}.parquet",
    log:
        "results/logs/perturbation/{task}.log",
    benchmark:
        "results/benchmarks/perturbation/{task}.tsv"
    group:
        PERTURBATION.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PERTURBATION.task_memory,
        runtime=PERTURBATION.task_runtime,
    params:
        job=PERTURBATION.task_job,
    shell:
        COMPUTE


rule gather_perturbation:
    input:
        chunks=expand(rules.simulate_perturbation.output.chunk, task=PERTURBATION.tasks),
        stamp=PERTURBATION.stamp,
    output:
        perturbation=f"{RESULTS}/tables/perturbation.parquet",
    log:
        f"{RESULTS}/logs/gather_perturbation.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_perturbation.tsv"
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


FIG09 = PLAN.figure("fig09_switching")


rule draw_fig09_switching:
    input:
        perturbation=rules.gather_perturbation.output.perturbation,
        stamp=FIG09.stamp,
    output:
        pdf=f"{RESULTS}/figures/fig09_switching.pdf",
        png=report(
            f"{RESULTS}/figures/fig09_switching.png", "../report/fig09_switching.rst", "Figures"
        ),
    log:
        f"{RESULTS}/logs/draw_fig09_switching.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_fig09_switching.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIG09.memory,
        runtime=FIG09.runtime,
    params:
        job=FIG09.job,
    shell:
        DRAW


# The spectrum: a job for each chunk of runs.
SPECTRUM = PLAN.experiment("spectrum")


rule simulate_spectrum:
    output:
        chunk="results/chunks/spectrum/{task}.parquet",
    log:
        "results/logs/spectrum/{task}.log",
    benchmark:
        "results/benchmarks/spectrum/{task}.tsv"
    group:
        SPECTRUM.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=SPECTRUM.task_memory,
        runtime=SPECTRUM.task_runtime,
    params:
        job=SPECTRUM.task_job,
    shell:
        COMPUTE


rule gather_spectrum:
    input:
        chunks=expand(rules.simulate_spectrum.output.chunk, task=SPECTRUM.tasks),
        stamp=SPECTRUM.stamp,
    output:
        spectrum=f"{RESULTS}/tables/spectrum.parquet",
    log:
        f"{RESULTS}/logs/gather_spectrum.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_spectrum.tsv"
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


FIG10 = PLAN.figure("fig10_spectrum")


rule draw_fig10_spectrum:
    input:
        spectrum=rules.gather_spectrum.output.spectrum,
        stamp=FIG10.stamp,
    output:
        pdf=f"{RESULTS}/figures/fig10_spectrum.pdf",
        png=report(
            f"{RESULTS}/figures/fig10_spectrum.png", "../report/fig10_spectrum.rst", "Figures"
        ),
    log:
        f"{RESULTS}/logs/draw_fig10_spectrum.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_fig10_spectrum.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIG10.memory,
        runtime=FIG10.runtime,
    params:
        job=FIG10.job,
    shell:
        DRAW
