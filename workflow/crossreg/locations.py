"""Where the workflow's own files are, in a checkout and in a wheel, and where its cache is."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
IS_CHECKOUT = not (PACKAGE / "bundle").is_dir()
ROOT = PACKAGE.parents[1] if IS_CHECKOUT else PACKAGE / "bundle"
SNAKEFILE = ROOT / "workflow" / "Snakefile"
CAPTIONS = ROOT / "workflow" / "report"
PROFILES = ROOT / "workflow" / "profiles"
CONFIGS = ROOT / "config"
BUILT_IN = "cross-regulation"  # the one shipped model that is no file
ENVIRONMENT = ROOT / "envs" / "environment.yaml"


def cache_directory() -> Path:
    if chosen := os.environ.get("CROSSREG_CACHE_DIR"):
        return Path(chosen)
    # Path.home() raises for a user without a home, as in some containers.
    default = os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(os.environ.get("XDG_CACHE_HOME") or default) / "crossreg"


def modules_in(layer: str) -> dict[str, str]:
    """The experiments or the figures: each one's module, by its name."""
    return {
        path.stem: f"crossreg.{layer}.{group}.{path.stem}"
        for group in ("paper", "beyond", "own")
        for path in sorted((PACKAGE / layer / group).glob("[a-z]*.py"))
    }
