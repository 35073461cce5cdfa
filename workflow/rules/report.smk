rule judge_claims:
    input:
        tables=PLAN.claims.tables,
        stamp=PLAN.claims.stamp,
    output:
        **PLAN.claims.outputs,
    log:
        PLAN.claims.log("judge"),
    benchmark:
        PLAN.claims.benchmark("judge")
    localrule: True
    conda:
        locations.ENVIRONMENT
    resources:
        mem_mb=PLAN.claims.memory,
        runtime=PLAN.claims.runtime,
    params:
        job=PLAN.claims.job,
    shell:
        session.JOB + " judge {params.job:q} {log:q} --input {input.tables:q} --output {output:q}"


rule write_report:
    input:
        claims=PLAN.claims.outputs["claims"],
        figures=PLAN.report.figures,
        stamp=PLAN.report.stamp,
    output:
        page=report(PLAN.report.outputs["page"], category="Report"),
    log:
        PLAN.report.log("write"),
    benchmark:
        PLAN.report.benchmark("write")
    localrule: True
    conda:
        locations.ENVIRONMENT
    resources:
        mem_mb=PLAN.report.memory,
        runtime=PLAN.report.runtime,
    params:
        job=PLAN.report.job,
    shell:
        session.JOB
        + " report {params.job:q} {log:q} --input {input.claims:q} {input.figures:q} --output {output:q}"
