"""Filling in the page."""

import base64
import platform
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import yaml
from pandas import DataFrame

from crossreg import __version__

TEMPLATE = Path(__file__).with_name("page.html")
_LIBRARIES = ("numba", "llvmlite", "numpy", "scipy", "pandas", "pyarrow", "matplotlib", "snakemake")


class Panel(NamedTuple):
    name: str
    png: bytes
    caption: str
    settings: Mapping[str, Any]  # by experiment
    inches: float = 7.0  # its width


class Timing(NamedTuple):
    stage: str
    jobs: int
    timed_jobs: int
    seconds: float
    peak_mb: float


class Departures(NamedTuple):
    """From the paper, and from the config."""

    edited_rates: bool
    parameters: Mapping[str, Mapping[str, float]]  # by parameter set
    adaptations: Sequence[tuple[str, str]]  # the experiment, and what was changed
    skipped: Mapping[str, Sequence[str]]  # figures and experiments, by the reason


def render_page(
    panels: Sequence[Panel],
    claims: DataFrame,
    timings: Sequence[Timing],
    config: Mapping[str, Any],
    fingerprint: str,
    departures: Departures,
    comparison: DataFrame | None = None,
    findings: DataFrame | None = None,
    has_explorer: bool = False,
) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "yaml": _as_yaml,
    }
    return environment.from_string(TEMPLATE.read_text("utf-8")).render(
        panels=panels,
        shown={panel.name: panel for panel in panels},
        findings=[] if findings is None else findings.to_dict("records"),
        claims=claims.to_dict("records"),
        tally=claims.query("role != 'check'")["verdict"].value_counts(),
        has_explorer=has_explorer,
        departures=departures,
        scenarios=[] if comparison is None else comparison.to_dict("records"),
        timings=timings,
        config=config,
        versions=_versions(),
        fingerprint=fingerprint,
    )


def _as_yaml(value: Any) -> str:
    return yaml.safe_dump(
        value, sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
    )


def _versions() -> dict[str, str]:
    found = {"crossreg": __version__, "Python": platform.python_version()}
    for library in _LIBRARIES:
        for distribution in metadata.distributions(name=library):
            found.setdefault(library, distribution.version)
    return found
