# snakemake --profile workflow/profiles/cluster-generic
# Needs `pip install -e '.[cluster]'`. Put your scheduler's commands here, in status.sh and in cancel.sh.
# For PBS, for example:
#   qsub -V -l ncpus={threads},mem={resources.mem_mb}mb,walltime=00:{resources.runtime}:00
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p results/logs &&
  sbatch --parsable --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  --output=results/logs/cluster-%j.log
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: cancel.sh
jobs: 200
local-cores: 2
# Each attempt multiplies a job's memory and runtime.
retries: 2
latency-wait: 60
# Tasks under a minute go 16 to a submission, which runs them two at a time.
group-components:
  short: 16
cores: 2
