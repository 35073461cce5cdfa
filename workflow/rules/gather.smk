# One rule for each experiment: its chunks become its tables.
for stage in PLAN.experiments:

    rule:
        name:
            f"gather_{stage.name}"
        input:
            chunks=stage.chunks,
            stamp=stage.stamp,
        output:
            **stage.outputs,
        log:
            stage.log("gather"),
        benchmark:
            stage.benchmark("gather")
        localrule: True
        conda:
            locations.ENVIRONMENT
        resources:
            mem_mb=stage.memory,
            runtime=stage.runtime,
        params:
            job=stage.job,
        shell:
            session.JOB + " gather {params.job:q} {log:q} --output {output:q}"
