# The figures for the model in `own_model`.

# Its map: a job for each band of rows.
OWN_MAP = PLAN.experiment("own_map")


rule classify_own_map:
    output:
        chunk="results/chunks/own_map/{task}.parquet",
    log:
        "results/logs/own_map/{task}.log",
    benchmark:
        "results/benchmarks/own_map/{task}.tsv"
    group:
        OWN_MAP.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=OWN_MAP.task_memory,
        runtime=OWN_MAP.task_runtime,
    params:
        job=OWN_MAP.task_job,
    shell:
        COMPUTE


rule gather_own_map:
    input:
        chunks=expand(rules.classify_own_map.output.chunk, task=OWN_MAP.tasks),
        stamp=OWN_MAP.stamp,
    output:
        own_map=f"{RESULTS}/tables/own_map.parquet",
    log:
        f"{RESULTS}/logs/gather_own_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_own_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=OWN_MAP.memory,
        runtime=OWN_MAP.runtime,
    params:
        job=OWN_MAP.job,
    shell:
        GATHER


EXTRA_OWN_MAP = PLAN.figure("extra_own_map")


rule draw_extra_own_map:
    input:
        own_map=rules.gather_own_map.output.own_map,
        stamp=EXTRA_OWN_MAP.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_own_map.pdf",
        png=report(f"{RESULTS}/figures/extra_own_map.png", "../report/extra_own_map.rst", "Figures"),
    log:
        f"{RESULTS}/logs/draw_extra_own_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_own_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_OWN_MAP.memory,
        runtime=EXTRA_OWN_MAP.runtime,
    params:
        job=EXTRA_OWN_MAP.job,
    shell:
        DRAW


# Its runs: one job, and one for the mean field.
OWN_RUNS = PLAN.experiment("own_runs")


rule simulate_own_runs:
    output:
        chunk="results/chunks/own_runs/{task}.parquet",
    log:
        "results/logs/own_runs/{task}.log",
    benchmark:
        "results/benchmarks/own_runs/{task}.tsv"
    group:
        OWN_RUNS.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=OWN_RUNS.task_memory,
        runtime=OWN_RUNS.task_runtime,
    params:
        job=OWN_RUNS.task_job,
    shell:
        COMPUTE


rule gather_own_runs:
    input:
        chunks=expand(rules.simulate_own_runs.output.chunk, task=OWN_RUNS.tasks),
        stamp=OWN_RUNS.stamp,
    output:
        own_runs=f"{RESULTS}/tables/own_runs.parquet",
        own_runs_ode=f"{RESULTS}/tables/own_runs_ode.parquet",
    log:
        f"{RESULTS}/logs/gather_own_runs.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_own_runs.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=OWN_RUNS.memory,
        runtime=OWN_RUNS.runtime,
    params:
        job=OWN_RUNS.job,
    shell:
        GATHER


EXTRA_OWN_RUNS = PLAN.figure("extra_own_runs")


rule draw_extra_own_runs:
    input:
        own_runs=rules.gather_own_runs.output.own_runs,
        own_runs_ode=rules.gather_own_runs.output.own_runs_ode,
        stamp=EXTRA_OWN_RUNS.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_own_runs.pdf",
        png=report(
            f"{RESULTS}/figures/extra_own_runs.png", "../report/extra_own_runs.rst", "Figures"
        ),
    log:
        f"{RESULTS}/logs/draw_extra_own_runs.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_own_runs.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_OWN_RUNS.memory,
        runtime=EXTRA_OWN_RUNS.runtime,
    params:
        job=EXTRA_OWN_RUNS.job,
    shell:
        DRAW


# Its spectrum: a job for each chunk of runs.
OWN_SPECTRUM = PLAN.experiment("own_spectrum")


rule simulate_own_spectrum:
    output:
        chunk="results/chunks/own_spectrum/{task}.parquet",
    log:
        "results/logs/own_spectrum/{task}.log",
    benchmark:
        "results/benchmarks/own_spectrum/{task}.tsv"
    group:
        OWN_SPECTRUM.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=OWN_SPECTRUM.task_memory,
        runtime=OWN_SPECTRUM.task_runtime,
    params:
        job=OWN_SPECTRUM.task_job,
    shell:
        COMPUTE


rule gather_own_spectrum:
    input:
        chunks=expand(rules.simulate_own_spectrum.output.chunk, task=OWN_SPECTRUM.tasks),
        stamp=OWN_SPECTRUM.stamp,
    output:
        own_spectrum=f"{RESULTS}/tables/own_spectrum.parquet",
    log:
        f"{RESULTS}/logs/gather_own_spectrum.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_own_spectrum.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=OWN_SPECTRUM.memory,
        runtime=OWN_SPECTRUM.runtime,
    params:
        job=OWN_SPECTRUM.job,
    shell:
        GATHER


EXTRA_OWN_SPECTRUM = PLAN.figure("extra_own_spectrum")


rule draw_extra_own_spectrum:
    input:
        own_spectrum=rules.gather_own_spectrum.output.own_spectrum,
        stamp=EXTRA_OWN_SPECTRUM.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_own_spectrum.pdf",
        png=report(
            f"{RESULTS}/figures/extra_own_spectrum.png",
            "../report/extra_own_spectrum.rst",
            "Figures",
        ),
    log:
        f"{RESULTS}/logs/draw_extra_own_spectrum.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_own_spectrum.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_OWN_SPECTRUM.memory,
        runtime=EXTRA_OWN_SPECTRUM.runtime,
    params:
        job=EXTRA_OWN_SPECTRUM.job,
    shell:
        DRAW
