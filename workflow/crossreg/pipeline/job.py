"""One job of the workflow: `python -m crossreg.pipeline.job KIND JSON LOG OUTPUT...`.

Each kind imports only what it needs, since start-up is much of a short job.
"""

import argparse
import gc
import importlib
import json
import os
import sys
import traceback
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from crossreg.errors import CrossregError, InputError
from crossreg.io.parquet import read_table, write_table
from crossreg.pipeline.fingerprint import Code
from crossreg.table import Table


def compute(job: dict[str, Any], outputs: list[Path]) -> None:
    function = getattr(importlib.import_module(job["module"]), job["function"])
    result = function(**job["arguments"])
    metadata = {
        "seed": job["arguments"].get("sampler", job["arguments"]).get("seed"),
        "settings": job["arguments"],
        "fingerprint": job["fingerprint"],
    }
    write_table(outputs[0], [result], metadata)


def gather(job: dict[str, Any], outputs: list[Path]) -> None:
    from crossreg.pipeline.tasks import Planned, task_fingerprint

    planned = Planned.from_json(job["planned"])

    # The plan names the chunks: thousands of paths would not fit on a command line.
    def chunks() -> Iterator[Any]:
        for name, task in planned.tasks.items():
            try:
                chunk = read_table(f"{job['chunks']}/{name}.parquet", task_fingerprint(task))
            except InputError as error:
                raise InputError(f"{error}. Delete it and run again.") from None
            yield task, chunk.columns

    tables = planned.module.gather(planned.settings, planned.setup, chunks())
    setup: dict[str, Any] = {"parameters": planned.setup.parameters, "model": planned.setup.source}
    setup["method"] = planned.setup.method
    metadata = {
        "seed": planned.setup.seed,
        "settings": {**job["planned"]["settings"], **setup, **planned.context},
        "fingerprint": job["fingerprint"],
    }
    _write_tables(planned.key, tables, dict(zip(job["tables"], outputs, strict=True)), metadata)


def compare(job: dict[str, Any], outputs: list[Path]) -> None:
    from crossreg.experiments.comparison import Scenario

    scenarios = []
    for listed in json.loads(Path(job["scenarios"]).read_bytes()):
        readers = {name: partial(read_table, *source) for name, source in listed["tables"].items()}
        scenarios.append(Scenario(**{**listed, "tables": readers}))
    tables, used = importlib.import_module(job["module"]).compare(scenarios)
    settings = {**job["settings"], **used}
    metadata = {"seed": settings["seed"], "settings": settings, "fingerprint": job["fingerprint"]}
    _write_tables("compare", tables, dict(zip(job["tables"], outputs, strict=True)), metadata)


def _write_tables(key: str, tables: Any, paths: dict[str, Path], metadata: dict[str, Any]) -> None:
    for name, path in paths.items():
        table = tables[name.removeprefix(key).lstrip("_")]
        write_table(path, [table] if isinstance(table, dict) else table, metadata)


def draw(job: dict[str, Any], outputs: list[Path]) -> None:
    gc.disable()  # a figure keeps nearly all that it makes
    from crossreg.figures.output import render

    tables = _read_tables(job)
    figure = importlib.import_module(job["figure"])
    render(figure.draw, tables, outputs, job["dpi"], job["fingerprint"])


def judge(job: dict[str, Any], outputs: list[Path]) -> None:
    from crossreg.claims.findings import find_all
    from crossreg.claims.verdicts import judge_all

    tables = _read_tables(job)
    settings = {name: table.attrs["settings"] for name, table in tables.items()}
    metadata = {"seed": job["seed"], "settings": settings, "fingerprint": job["fingerprint"]}
    claims = judge_all(tables)
    write_table(outputs[0], [claims], metadata)
    write_table(outputs[1], [find_all(tables, Table(claims).to_pandas())], metadata)


def report(job: dict[str, Any], outputs: list[Path]) -> None:
    from crossreg.pipeline.report_contents import write_report

    judged = {key: read_table(*job[key]).to_pandas() for key in ("claims", "findings")}
    write_report(job, judged | _read_tables(job), outputs[0])


def explore(job: dict[str, Any], outputs: list[Path]) -> None:
    from crossreg.explorer.page import render_page
    from crossreg.io.atomic import atomic_path

    page = render_page(job, **_read_tables(job))
    with atomic_path(outputs[0]) as scratch:
        scratch.write_text(page, "utf-8")


def _read_tables(job: dict[str, Any]) -> dict[str, Any]:
    return {name: read_table(*source).to_pandas() for name, source in job["tables"].items()}


def _run(kind: str, job: dict[str, Any], outputs: list[Path]) -> None:
    code = Code.verified(*job["code"])
    try:
        # By name, so that a job's fingerprint holds only its own kind.
        getattr(sys.modules[__name__], kind)(job, outputs)
    except Exception:
        if not code.was_edited:
            raise
    if code.was_edited:
        # Starting again shows whether that was more than a comment.
        for path in outputs:
            path.unlink(missing_ok=True)
        os.execv(sys.executable, sys.orig_argv)


def main() -> int:
    parser = argparse.ArgumentParser()
    kinds = ["compute", "gather", "compare", "draw", "judge", "report", "explore"]
    parser.add_argument("kind", choices=kinds)
    parser.add_argument("job", type=json.loads)
    parser.add_argument("log", type=Path)
    parser.add_argument("output", type=Path, nargs="+")
    args = parser.parse_args()
    gc.set_threshold(100_000)  # imports make many objects, and next to no garbage
    failure = ""
    try:
        _run(args.kind, args.job, args.output)
    except CrossregError as error:
        failure = f"Error: {error}\n"
    except OSError as error:
        failure = f"Error: cannot make {args.output[0]}: {error}\n"
    except MemoryError:
        failure = f"Error: cannot make {args.output[0]}: the memory ran out\n"
    except Exception:
        failure = traceback.format_exc()
    # Snakemake names the log of a failed job but does not show it.
    sys.stderr.write(failure)
    try:
        args.log.write_text(f"{args.kind} {json.dumps(args.job)}\n{failure or 'done'}\n", "utf-8")
    except OSError as error:
        print(f"Warning: cannot write {args.log}: {error.strerror}", file=sys.stderr)
    return 1 if failure else 0


if __name__ == "__main__":
    status = main()
    gc.freeze()  # so that Python does not search every library's objects as it exits
    sys.exit(status)
