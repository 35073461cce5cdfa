# One rule for each figure, drawn from tables alone.
for stage in PLAN.figures:

    rule:
        name:
            f"draw_{stage.name}"
        input:
            tables=stage.tables,
            stamp=stage.stamp,
        output:
            pdf=stage.outputs["pdf"],
            png=report(stage.outputs["png"], caption=stage.caption, category="Figures"),
        log:
            stage.log("draw"),
        benchmark:
            stage.benchmark("draw")
        localrule: True
        conda:
            locations.ENVIRONMENT
        resources:
            mem_mb=stage.memory,
            runtime=stage.runtime,
        params:
            job=stage.job,
        shell:
            session.JOB
            + " draw {params.job:q} {log:q} --input {input.tables:q} --output {output:q}"
