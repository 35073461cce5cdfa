# One rule for each experiment, and one job for each tile of a map or chunk of runs.
for stage in PLAN.experiments:

    rule:
        name:
            f"{stage.planned.entry.verb}_{stage.name}"
        output:
            chunk=stage.chunk,
        log:
            f"results/logs/{stage.name}/{{task}}.log",
        benchmark:
            f"results/benchmarks/{stage.name}/{{task}}.tsv"
        group:
            stage.task_group
        conda:
            locations.ENVIRONMENT
        resources:
            mem_mb=stage.task_memory,
            runtime=stage.task_runtime,
        params:
            job=stage.task_job,
        shell:
            session.JOB + " compute {params.job:q} {log:q} --output {output:q}"
