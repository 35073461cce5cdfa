# The target `exact`: a job for every few cells, and for each point on a border.
LIFETIME_MAP = PLAN.experiment("lifetime_map", on_request=True)


rule compute_lifetime_map:
    output:
        chunk="results/chunks/lifetime_map/{task}.parquet",
    log:
        "results/logs/lifetime_map/{task}.log",
    benchmark:
        "results/benchmarks/lifetime_map/{task}.tsv"
    group:
        LIFETIME_MAP.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=LIFETIME_MAP.task_memory,
        runtime=LIFETIME_MAP.task_runtime,
    params:
        job=LIFETIME_MAP.task_job,
    shell:
        COMPUTE


rule gather_lifetime_map:
    input:
        chunks=expand(rules.compute_lifetime_map.output.chunk, task=LIFETIME_MAP.tasks),
        stamp=LIFETIME_MAP.stamp,
    output:
        lifetime_map=f"{RESULTS}/tables/lifetime_map.parquet",
        lifetime_map_esa=f"{RESULTS}/tables/lifetime_map_esa.parquet",
        lifetime_map_borders=f"{RESULTS}/tables/lifetime_map_borders.parquet",
        lifetime_map_scores=f"{RESULTS}/tables/lifetime_map_scores.parquet",
    log:
        f"{RESULTS}/logs/gather_lifetime_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_lifetime_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=LIFETIME_MAP.memory,
        runtime=LIFETIME_MAP.runtime,
    params:
        job=LIFETIME_MAP.job,
    shell:
        GATHER


EXTRA_LIFETIME_MAP = PLAN.figure("extra_lifetime_map")


rule draw_extra_lifetime_map:
    input:
        lifetime_map=rules.gather_lifetime_map.output.lifetime_map,
        lifetime_map_esa=rules.gather_lifetime_map.output.lifetime_map_esa,
        lifetime_map_borders=rules.gather_lifetime_map.output.lifetime_map_borders,
        lifetime_map_scores=rules.gather_lifetime_map.output.lifetime_map_scores,
        phase_map_borders=rules.gather_phase_map.output.phase_map_borders,
        stamp=EXTRA_LIFETIME_MAP.stamp,
    output:
        pdf=f"{RESULTS}/figures/extra_lifetime_map.pdf",
        png=report(
            f"{RESULTS}/figures/extra_lifetime_map.png",
            "../report/extra_lifetime_map.rst",
            "Figures",
        ),
    log:
        f"{RESULTS}/logs/draw_extra_lifetime_map.log",
    benchmark:
        f"{RESULTS}/benchmarks/draw_extra_lifetime_map.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=EXTRA_LIFETIME_MAP.memory,
        runtime=EXTRA_LIFETIME_MAP.runtime,
    params:
        job=EXTRA_LIFETIME_MAP.job,
    shell:
        DRAW
