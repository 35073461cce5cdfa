# What is read off all of the tables and figures.


module claims:
    snakefile:
        "templates/summary.smk"
    config:
        PLAN.claims_from("crossreg.claims.verdicts", "crossreg.claims.findings")


use rule summarise from claims as judge_claims with:
    """Judge the paper's claims and state our findings, from the tables of every experiment."""
    input:
        tables=PLAN.claims.table_files,
        marker=PLAN.marker("claims"),
    output:
        claims=f"{TABLES}/claims.parquet",
        findings=f"{TABLES}/findings.parquet",
    localrule: True


module page:
    snakefile:
        "templates/summary.smk"
    config:
        PLAN.report_from("crossreg.pipeline.report_contents")


use rule summarise from page as write_report with:
    """Write one web page with the findings, the verdicts and every figure."""
    input:
        claims=f"{TABLES}/claims.parquet",
        findings=f"{TABLES}/findings.parquet",
        figures=PLAN.report.figure_files,
        comparison=PLAN.report.table_files,
        marker=PLAN.marker("report"),
    output:
        page=report(f"{RESULTS}/report.html", category="Report"),
    localrule: True


module explorer:
    snakefile:
        "templates/summary.smk"
    config:
        PLAN.explorer_from("crossreg.explorer.page")


use rule summarise from explorer as write_explorer with:
    """Write one web page in which a reader can choose a clone, watch it and push it."""
    input:
        phase_map=f"{TABLES}/phase_map.parquet",
        marker=PLAN.marker("explorer"),
    output:
        page=report(f"{RESULTS}/explorer.html", category="Report"),
    localrule: True
