# Snakemake looks for modules beside the Snakefile first, so a checkout runs its own code.
from crossreg.locations import ENVIRONMENT
from crossreg.pipeline.plan import Plan

PLAN = Plan(workflow, config, rules)
# Chunks stay outside this folder. Their names say exactly what they hold, so scenarios share them.
RESULTS = PLAN.folder

# The interpreter and the package come from the environment. As part of the command, their paths
# would make Snakemake repeat all work when the project folder moves.
JOB = 'PYTHONPATH="$CROSSREG_PYTHONPATH" "$CROSSREG_PYTHON" -P -m crossreg.pipeline.job'
COMPUTE, GATHER, COMPARE, DRAW, JUDGE, WRITE = (
    f"{JOB} {kind} {{params.job:q}} {{log:q}} {{output:q}}"
    for kind in ("compute", "gather", "compare", "draw", "judge", "report")
)
