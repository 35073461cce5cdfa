"""Telling jobs where their interpreter and this package are."""

import os
import shutil
import sys
from pathlib import Path

from crossreg.locations import IS_CHECKOUT, PACKAGE
from crossreg.pipeline.fingerprint import fingerprint
from crossreg.pipeline.freshness import STATE


def export(uses_conda: bool) -> None:
    os.environ["CROSSREG_PYTHON"] = "python" if uses_conda else sys.executable
    inherited = None if uses_conda else os.environ.get("PYTHONPATH")
    # Without conda, the jobs' interpreter has an installed package anyway.
    own = PACKAGE.parent if IS_CHECKOUT or not uses_conda else _folder_of_just_the_package()
    os.environ["CROSSREG_PYTHONPATH"] = os.pathsep.join(filter(None, [str(own), inherited]))


def _folder_of_just_the_package() -> Path:
    """The libraries beside an installed package would shadow those of the job's environment."""
    link = Path(STATE, "packages", fingerprint(str(PACKAGE)), PACKAGE.name).absolute()
    link.parent.mkdir(parents=True, exist_ok=True)
    try:
        link.symlink_to(PACKAGE)
    except OSError:
        if not link.is_symlink():
            shutil.copytree(PACKAGE, link, dirs_exist_ok=True)
    return link.parent
