"""Collecting what the report shows."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pandas import DataFrame

from crossreg.io.atomic import atomic_path
from crossreg.locations import CAPTIONS
from crossreg.pipeline.tasks import Planned
from crossreg.report.page import Departures, Panel, Timing, render_page


def write_report(job: dict[str, Any], tables: dict[str, DataFrame], output: Path) -> None:
    pngs = list(map(Path, job["figures"]))
    experiments = [Planned.from_json(stored) for stored in job["experiments"]]
    used = job["config"] | {planned.key: planned.to_json()["settings"] for planned in experiments}
    used["compare"] = {key: used[key] for key in ("scenarios", "sweep")}
    departures = _departures(experiments, job["skipped"])
    panels = [
        _panel(png, CAPTIONS / caption, job["figures"][str(png)], used)
        for png, caption in zip(pngs, job["captions"], strict=True)
    ]
    timings = list(_timings(experiments, pngs, *map(Path, job["benchmarks"])))
    page = render_page(
        panels,
        tables["claims"],
        timings,
        job["config"],
        job["fingerprint"],
        departures,
        tables.get("compare"),
        tables["findings"],
        job["has_explorer"],
    )
    with atomic_path(output) as scratch:
        scratch.write_text(page, "utf-8")


def _departures(experiments: Sequence[Planned], skipped: list[list[str]]) -> Departures:
    parameters = {
        planned.settings.parameter_set: planned.context["changed_parameters"]
        for planned in experiments
        if planned.context.get("changed_parameters")
    }
    notes = [(p.key, note) for p in experiments for note in p.context.get("adaptations", ())]
    by_reason: dict[str, list[str]] = {}
    for name, reason in skipped:
        by_reason.setdefault(reason, []).append(name)
    edited = any(planned.context.get("edited_rates") for planned in experiments)
    return Departures(edited, parameters, notes, by_reason)


def _panel(png: Path, caption: Path, experiments: list[str], config: dict[str, Any]) -> Panel:
    settings = {key: config[key] for key in experiments}
    sets = {section.get("parameter_set") for section in settings.values()}
    if used := {name: values for name, values in config["parameter_sets"].items() if name in sets}:
        settings = {"parameter_sets": used, **settings}
    if any(key.startswith("own_") for key in settings):
        settings = {"own_model": config["own_model"], **settings}
    picture = png.read_bytes()
    pixels = int.from_bytes(picture[16:20])  # the width, in a PNG's header
    return Panel(
        png.stem, picture, caption.read_text("utf-8"), settings, pixels / config["figures"]["dpi"]
    )


def _timings(
    experiments: Sequence[Planned], pngs: list[Path], shared: Path, own: Path
) -> Iterator[Timing]:
    for planned in experiments:
        key = planned.key
        tasks = [shared / key / f"{task}.tsv" for task in planned.tasks]
        yield _timing(key, [*tasks, own / f"gather_{key}.tsv"])
    yield _timing("figures", [own / f"draw_{png.stem}.tsv" for png in pngs])
    yield _timing("claims", [own / "judge_claims.tsv"])


def _timing(stage: str, paths: list[Path]) -> Timing:
    """From Snakemake's benchmark files, which may not have been copied along with the results."""
    measured = []
    for path in paths:
        with suppress(OSError, KeyError, ValueError, StopIteration):
            row = next(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))
            measured.append((float(row["s"]), float(row["max_rss"].replace("NA", "0"))))
    seconds, memory = sum(s for s, _ in measured), max((mb for _, mb in measured), default=0)
    return Timing(stage, len(paths), len(measured), seconds, memory)
