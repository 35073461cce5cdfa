"""The names and runs that users' programs and commands rely on, as flat lists of text."""

import hashlib
import inspect
import json
import re
import sys
from dataclasses import replace

import numpy as np
import yaml

import crossreg
from crossreg.model.events import Event
from crossreg.model.expression import Expr, name, number
from networks import immigration_death, network_of, resized
from project import run

# With the quick config, these targets and settings make the tables that a default run leaves out.
ON_REQUEST = ("own", "exact", "compare")
REQUESTS = """
own_model: {file: brusselator}
own_map: {x: {parameter: a, range: [1, 2]}, y: {parameter: b, range: [1, 5]}, cells: [9, 9]}
own_runs: {t_end: 5}
own_spectrum: {runs: 16, samples: 256}
sweep: {s: [3]}
"""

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


def _keys_in(value, prefix=""):
    for item in value if isinstance(value, list) else [value]:
        for key, inner in item.items() if isinstance(item, dict) else ():
            yield prefix + key
            yield from _keys_in(inner, f"{prefix}{key}.")


def config_keys(scratch):
    """Those of config.yaml, and from the schema also those that it leaves to their defaults."""
    schema = json.loads(_crossreg(scratch, "config", "schema"))

    def walk(field, prefix):
        field = schema["$defs"][field["$ref"].split("/")[-1]] if "$ref" in field else field
        for key, inner in field.get("properties", {}).items():
            yield prefix + key
            yield from (f"{prefix}{key} = {choice}" for choice in inner.get("enum", ()))
            yield from walk(inner, f"{prefix}{key}.")
        entries = [*field.get("anyOf", ()), *field.get("patternProperties", {}).values()]
        for inner in filter(None, [*entries, field.get("items")]):
            yield from walk(inner, prefix)

    return sorted({*walk(schema, ""), *_keys_in(yaml.safe_load(_crossreg(scratch, "config")))})


def api():
    from crossreg.table import Table

    def describe(title, value):
        yield title
        if inspect.isclass(value):
            ours = [base for base in value.__mro__ if base.__module__.startswith("crossreg")]
            members = {key for b in ours for key in (*vars(b), *inspect.get_annotations(b))}
            for key in sorted(key for key in members if key[0] != "_"):
                yield from describe(f"{title}.{key}", getattr(value, key, None))
        if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
            for position, p in enumerate(inspect.signature(value).parameters.values()):
                place = "keyword" if p.kind == p.KEYWORD_ONLY else position
                plain = isinstance(p.default, int | float | str | tuple | None)
                yield f"{title}({place}: {p.name}{f'={p.default!r}' if plain else ''})"

    offered = {key: getattr(crossreg, key) for key in crossreg.__all__} | {"Table": Table}
    return [line for key, value in offered.items() for line in describe(key, value)]


def _crossreg(folder, *words):
    return run([sys.executable, "-m", "crossreg", *words], folder).stdout


def flags(scratch):
    def of(command):
        usage = _crossreg(scratch, command, "--help")
        options = re.findall(r"(?:^  |, )(--?[a-z][\w-]*)", usage, re.MULTILINE)
        choices = ",".join(re.findall(r"^  (?:--\S+ )?\{(\S+)\}", usage, re.MULTILINE))
        return [command, *options, *filter(None, choices.split(","))]

    commands = ("analyze", "simulate", "lifetime", "export", "run", "prune", "config")
    return [f"{command} {flag}" for command in commands for flag in of(command)]


def json_keys(scratch):
    calls = [
        "analyze --set psi_r=2.2 --set psi_e=11",
        "lifetime --set a=10 --set q_e=0.1 --set q_r=0.05 --init E=13 --init R=25",
    ]
    printed = {c.split()[0]: json.loads(_crossreg(scratch, *c.split(), "--json")) for c in calls}
    return sorted({key for word, value in printed.items() for key in _keys_in(value, f"{word} ")})


def table_columns(checkout):
    return [
        f"{path.stem}.{key}: {values.dtype}"
        for path in sorted((checkout / "results/tables").iterdir())
        for key, values in crossreg.read_table(path).columns.items()
    ]


def claims(project):
    return project.table("claims")["key"].tolist()


def runs():
    """No rate here calls the C library, whose last bit can differ between machines."""
    cells, influx = crossreg.cross_regulation(), immigration_death(birth=400)
    dose = Event("dose", Expr("le", number(900), name("X")), {"X": number(100)})
    ensembles = {
        "the paper's model": (cells, {}),
        "kicks": (cells, {"kicks": [crossreg.Kick(1, 0.8), crossreg.Kick(2.5, 1.5)]}),
        "a stream and a range": (cells, {"stream": ("a", 1), "runs": range(40, 45)}),
        "five sites": (cells.with_parameters(s=5), {}),
        "stops": (
            resized(cells, 0.01).with_initial(E=13, R=25),
            {"t_end": 200, "stop_on_extinction": ["E", "R"]},
        ),
        "growth": (network_of({"X": 1}, "X -> 2 X : 2 * X"), {}),
        "rates that leap": (
            network_of({"A": 1, "B": 0, "N": 0}, "A -> B : A", "B -> A + N : 1000 * B"),
            {"t_end": 200},
        ),
        "events": (replace(influx.with_parameters(d=0.1), events=(dose,)), {}),
        "forcing": (cells.with_forcing("a", 0.2, 3), {}),
        "tight bounds": (cells.with_forcing("a", 0.2, 3), {"tight_bounds": True}),
    }
    usual = {"t_end": 4, "seed": 7, "runs": 20, "times": [0, 0.3, 1, 4]}
    found = []
    for method in ("direct", "uniformized"):
        for label, (network, options) in ensembles.items():
            made = crossreg.simulate(network, method=method, **usual | options)
            arrays = made.samples, made.final, made.end_time, made.events
            found.append(f"{method}, {label}: {_digest(*arrays)}")
    return found


def workflow_runs(project):
    """Of the quick config. Chunks and lanes may be cut anew, but a run keeps its random numbers."""
    counted = {"sample_runs": ["E", "R"], "cycle_run": ["E", "R"], "escape_times": ["lost_r"]}
    counted |= {"perturbation": ["p_switch"], "forcing": ["p_switch"], "spectrum": ["power_sim"]}
    return [
        f"{table}.{key}: {_digest(project.table(table)[key].round(2))}"
        for table, keys in counted.items()
        for key in keys
    ]


def _digest(*arrays):
    return hashlib.sha256(b"".join(np.asarray(x, float).tobytes() for x in arrays)).hexdigest()[:16]
