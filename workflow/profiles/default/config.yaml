__use_yte__: true
__definitions__:
  - from importlib.util import find_spec

# Every job takes one core, so the default scheduler's integer program would only cost time.
scheduler: greedy
# The workflow takes a lock of its own, which ends with the process. So a killed run can resume.
nolock: true
rerun-incomplete: true
# Brief progress in place of an account of every job. It needs crossreg to be installed.
?if find_spec("snakemake_logger_plugin_crossreg"):
  logger: crossreg
