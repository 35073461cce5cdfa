import sys
from pathlib import Path

# A checkout runs its own code, whichever crossreg is installed.
beside_snakefile = Path(str(workflow.current_basedir)).parent
if (beside_snakefile / "crossreg").is_dir():
    sys.path.insert(0, str(beside_snakefile))

from crossreg import locations
from crossreg.pipeline import session

PLAN = session.start(workflow, config)
