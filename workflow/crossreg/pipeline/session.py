"""Fitting the plan into a running Snakemake."""

import os
import sys
from pathlib import Path
from typing import Any

from crossreg.locations import PACKAGE
from crossreg.pipeline.config import load_config, load_config_files
from crossreg.pipeline.recovery import recover_from_kill
from crossreg.pipeline.stages import Plan, exit_on_error

# The interpreter and the package come from the environment. As part of the command or of a rule's
# params, their paths would make Snakemake repeat all work when the project folder moves.
JOB = 'PYTHONPATH="$CROSSREG_PYTHONPATH" "$CROSSREG_PYTHON" -P -m crossreg.pipeline.job'


def start(workflow: Any, config: dict[str, Any]) -> Plan:
    """Validate the config, complete it in place for Snakemake's report, and plan the jobs."""
    validated = exit_on_error(lambda: _validate(workflow, config))
    config.update(validated.model_dump(mode="json"))
    uses_conda = any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method)
    os.environ["CROSSREG_PYTHON"] = "python" if uses_conda else sys.executable
    search_path = [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]
    os.environ["CROSSREG_PYTHONPATH"] = os.pathsep.join(filter(None, search_path))
    modifier = workflow.modifier.path_modifier

    def locate(path: str) -> Path:
        return Path(str(modifier.modify(path, property="output")))

    plan = exit_on_error(lambda: Plan(validated, locate))
    if workflow.is_main_process:
        recover_from_kill()
        plan.renew_stamps()
    return plan


def _validate(workflow: Any, config: dict[str, Any]) -> Any:
    if not workflow.modifier.is_main_snakefile():
        return load_config(config)  # As a module, the workflow is handed its config.
    # Snakemake's own reading keeps the last of two equal keys, and takes 010 for 8.
    given = [Path(path) for path in workflow.overwrite_configfiles or ()]
    declared = [Path(path) for path in workflow.configfiles if Path(path) not in given]
    return load_config_files([*declared, *given], workflow.config_settings.config)
