"""Where the workflow's own files are, in a checkout and in an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
SNAKEFILE = ROOT / "workflow" / "Snakefile"
CAPTIONS = ROOT / "workflow" / "report"
PROFILES = ROOT / "workflow" / "profiles"
CONFIGS = ROOT / "config"
ENVIRONMENT = ROOT / "envs" / "environment.yaml"
