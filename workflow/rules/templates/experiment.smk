# The two rules of an experiment. Its module's `plan` lists the tasks, and its `gather` makes the tables.
from crossreg.locations import ENVIRONMENT

STAGE = config["stage"]


rule compute:
    output:
        chunk=STAGE.chunk,
    log:
        f"results/logs/{STAGE.name}/{{task}}.log",
    benchmark:
        f"results/benchmarks/{STAGE.name}/{{task}}.tsv"
    priority: STAGE.task_priority
    group:
        STAGE.task_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=STAGE.task_memory,
        runtime=STAGE.task_runtime,
        turn=1,  # lets a profile say how many tasks of a group run at once
    params:
        job=STAGE.task_job,
    shell:
        STAGE.task_command


rule gather:
    input:
        chunks=expand(STAGE.chunk, task=STAGE.tasks),
        marker=STAGE.marker,
    log:
        f"{STAGE.run.folder}/logs/{STAGE.rule_name}.log",
    benchmark:
        f"{STAGE.run.folder}/benchmarks/{STAGE.rule_name}.tsv"
    priority: STAGE.priority
    conda:
        ENVIRONMENT
    resources:
        mem_mb=STAGE.memory,
        runtime=STAGE.runtime,
    params:
        job=STAGE.job,
    shell:
        STAGE.command
