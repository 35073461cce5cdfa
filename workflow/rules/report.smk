rule judge_claims:
    """The verdicts and findings, from the tables of every experiment in paper.smk and beyond.smk."""
    input:
        tables=PLAN.claims.table_files,
        stamp=PLAN.claims.stamp,
    output:
        claims=f"{RESULTS}/tables/claims.parquet",
        findings=f"{RESULTS}/tables/findings.parquet",
    log:
        f"{RESULTS}/logs/judge_claims.log",
    benchmark:
        f"{RESULTS}/benchmarks/judge_claims.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.claims.memory,
        runtime=PLAN.claims.runtime,
    params:
        job=PLAN.claims.job,
    shell:
        JUDGE


rule write_report:
    """One page with the verdicts and every figure."""
    input:
        claims=rules.judge_claims.output.claims,
        findings=rules.judge_claims.output.findings,
        figures=PLAN.report.figure_files,
        comparison=PLAN.report.table_files,
        stamp=PLAN.report.stamp,
    output:
        page=report(f"{RESULTS}/report.html", category="Report"),
    log:
        f"{RESULTS}/logs/write_report.log",
    benchmark:
        f"{RESULTS}/benchmarks/write_report.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.report.memory,
        runtime=PLAN.report.runtime,
    params:
        job=PLAN.report.job,
    shell:
        WRITE
