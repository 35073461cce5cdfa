# A rule that reads the tables of several experiments.
from crossreg.locations import ENVIRONMENT

STAGE = config["stage"]


rule summarise:
    log:
        f"{STAGE.run.folder}/logs/{STAGE.rule_name}.log",
    benchmark:
        f"{STAGE.run.folder}/benchmarks/{STAGE.rule_name}.tsv"
    priority: config.get("priority", 0)
    conda:
        ENVIRONMENT
    resources:
        mem_mb=STAGE.memory,
        runtime=STAGE.runtime,
    params:
        job=STAGE.job,
    shell:
        STAGE.command
