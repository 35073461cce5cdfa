"""Check that `make` and `make test` can install on other systems without a compiler.

pip evaluates environment markers for the machine that it runs on, so they are applied here first.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
GLIBC = [f"manylinux_2_{minor}_aarch64" for minor in range(17, 35)] + ["manylinux2014_aarch64"]
SYSTEMS = {
    "macOS, Intel": ("darwin", "x86_64", ["macosx_15_0_x86_64"]),
    "macOS, ARM": ("darwin", "arm64", ["macosx_15_0_arm64"]),
    "Linux, ARM": ("linux", "aarch64", GLIBC),
}
# Snakemake needs it. It has no wheel anywhere, but it is pure Python.
SOURCE_ONLY = "connection_pool"


def applying(lines: list[str], environment: dict[str, str]) -> str:
    listed = map(Requirement, lines)
    kept = [r for r in listed if not r.marker or r.marker.evaluate(environment)]
    return "\n".join(str(requirement).partition(";")[0] for requirement in kept)


def problem(system: str, python: str, folder: Path) -> str:
    platform, machine, tags = SYSTEMS[system]
    markers = {"sys_platform": platform, "platform_machine": machine, "python_version": python}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["test"]]
    pinned = (ROOT / "envs/requirements.lock").read_text().splitlines()
    (folder / "wanted").write_text(applying(wanted, markers))
    (folder / "pinned").write_text(applying(pinned, markers))
    words = ["download", "--only-binary=:all:", "-r", "wanted", "-c", "pinned", "-f", "."]
    return pip(folder, *words, f"--python-version={python}", *(f"--platform={t}" for t in tags))


def pip(folder: Path, *words: str) -> str:
    command = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *words]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    errors = [line for line in result.stderr.splitlines() if line.startswith("ERROR")]
    return (errors or [result.stderr])[-1] if result.returncode else ""


if __name__ == "__main__":
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        pip(Path(scratch), "wheel", "--no-deps", SOURCE_ONLY)
        for system in SYSTEMS:
            for python in sys.argv[1:] or ["3.11", "3.12", "3.13"]:
                failures += bool(found := problem(system, python, Path(scratch)))
                print(f"{system}, Python {python}: {found or 'all wheels exist'}", flush=True)
    sys.exit(failures)
