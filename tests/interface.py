"""The names that users' programs and commands rely on, as flat lists of text."""

import inspect
import json
import re
import sys

import yaml

import crossreg
from project import run

_PRINT_RULES = """
import json
found = []
for r in workflow.rules:
    found.append(r.name if r.has_wildcards() else f"{r.name} is a target")
    found += [f"{r.name} output {name}: {path}" for name, path in r.output.items()]
    found += [f"{r.name} writes {path}" for path in [*r.log, r.benchmark] if path]
print(json.dumps(found))
"""


def rules(checkout, scratch):
    (scratch / "Snakefile").write_text(f"include: {str(checkout / 'Snakefile')!r}\n{_PRINT_RULES}")
    own = ["--config", "own_model={file: brusselator}"]
    log = run([sys.executable, "-m", "snakemake", "--list-rules", *own], scratch).stdout
    return json.loads(re.search(r"^\[.*\]$", log, re.MULTILINE)[0])


def config_keys(checkout):
    def walk(value, prefix):
        for key, inner in value.items() if isinstance(value, dict) else ():
            yield prefix + key
            for item in inner if isinstance(inner, list) else [inner]:
                yield from walk(item, f"{prefix}{key}.")

    files = [checkout / "config" / name for name in ("config.yaml", "brusselator.yaml")]
    return sorted({key for path in files for key in walk(yaml.safe_load(path.read_text()), "")})


def api():
    from crossreg.table import Table

    def describe(name, value):
        yield name
        if inspect.isclass(value):
            members = {*vars(value), *getattr(value, "__annotations__", ())}
            for key in sorted(key for key in members if key[0] != "_"):
                yield from describe(f"{name}.{key}", getattr(value, key, None))
        if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
            for position, p in enumerate(inspect.signature(value).parameters.values()):
                place = "keyword" if p.kind == p.KEYWORD_ONLY else position
                plain = isinstance(p.default, int | float | str | tuple | None)
                yield f"{name}({place}: {p.name}{f'={p.default!r}' if plain else ''})"

    offered = {name: getattr(crossreg, name) for name in crossreg.__all__} | {"Table": Table}
    return [line for name, value in offered.items() for line in describe(name, value)]


def flags(scratch):
    def of(command):
        usage = run([sys.executable, "-m", "crossreg", command, "--help"], scratch).stdout
        return [command, *re.findall(r"^  (--[\w-]+)", usage, re.MULTILINE)]

    commands = ("analyze", "simulate", "export", "run", "config")
    return [f"{command} {flag}" for command in commands for flag in of(command)]


def table_columns(checkout):
    return [
        f"{path.stem}.{key}: {values.dtype}"
        for path in sorted((checkout / "results/tables").iterdir())
        for key, values in crossreg.read_table(path).columns.items()
    ]
