# snakemake --profile workflow/profiles/slurm --default-resources slurm_account=A slurm_partition=P
# Needs `pip install -e '.[cluster]'`. The rules declare their own memory and runtime.
executor: slurm
jobs: 200
local-cores: 2
# Each attempt multiplies a job's memory and runtime.
retries: 2
latency-wait: 60
# Tasks under a minute go 16 to a submission, and SLURM's plugin runs them one after the other.
group-components:
  short: 16
cores: 2
resources:
  turn: 1
set-resource-scopes:
  turn: local
