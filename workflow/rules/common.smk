# Snakemake looks for modules beside the Snakefile first, so a checkout runs its own code.
from crossreg.pipeline.plan import Plan

PLAN = Plan(workflow, config, rules)
# Chunks stay outside this folder. Their names say exactly what they hold, so scenarios share them.
RESULTS = PLAN.folder
TABLES = f"{RESULTS}/tables"
