# The rule of a figure. Its module's `draw` gets each input table under the input's name.
from crossreg.locations import ENVIRONMENT

STAGE = config["stage"]
FIGURE = f"{STAGE.run.folder}/figures/{STAGE.name}"


rule draw:
    output:
        pdf=f"{FIGURE}.pdf",
        png=report(f"{FIGURE}.png", str(STAGE.caption), "Figures"),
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
