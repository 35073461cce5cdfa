"""The config's key reference, written from its model."""

from collections.abc import Iterator
from typing import Any

from crossreg.pipeline.config import WholeConfig

_INTRODUCTION = """\
# Configuration

`config.yaml` holds the defaults, which are the paper. `quick.yaml` runs the same jobs small, and
`large.yaml` is for a cluster. A file overrides just the keys that it gives; lists are replaced.

```sh
snakemake --cores 2 --configfile config/quick.yaml my.yaml   # later files win
snakemake --cores 2 --config 'spectrum={runs: 12000}' scenario=more-runs
```

Numbers may be quoted or in any exponent form (`1e-5`, `6e3`). A wrong key or value stops the
workflow before any job, with the key and the cause. Editors can check a file against
`config.schema.json`. `crossreg run` also reads a file that is empty or UTF-16, and a target
that follows `--configfile`. Plain `snakemake` opens such a file before crossreg can, and stops with
its own message, so there put targets first.

`make reference` writes that schema and this page from the code.
"""
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤"}
_NOUNS = {"integer": "whole number", "string": "text"}


def key_reference() -> str:
    schema = WholeConfig.model_json_schema()
    definitions, lines = schema["$defs"], [_INTRODUCTION]
    header = ["| key | value | meaning |", "|---|---|---|"]
    groups = {k: v for k, v in schema["properties"].items() if _group(v, definitions)}
    plain = {k: v for k, v in schema["properties"].items() if k not in groups}
    lines += [*header, *_rows(plain, definitions)]
    for key, field in groups.items():
        name = f"{key}.<name>" if "patternProperties" in field else key
        described = field if "description" in field else definitions[field["$ref"].split("/")[-1]]
        lines += ["", f"## `{name}`", "", described["description"], "", *header]
        lines += _rows(_group(field, definitions), definitions)
    return "\n".join(lines) + "\n"


def _group(field: dict[str, Any], definitions: dict[str, Any]) -> dict[str, Any]:
    """The keys inside a field, or inside each of its entries."""
    for inner in (field, field.get("items", {}), *field.get("patternProperties", {}).values()):
        if "$ref" in inner:
            return definitions[inner["$ref"].split("/")[-1]]["properties"]
    return {}


def _rows(fields: dict[str, Any], definitions: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key, field in fields.items():
        yield f"| `{prefix}{key}` | {_kind(field)} | {' '.join(field['description'].split())} |"
        joint = "[]." if "items" in field else "."
        yield from _rows(_group(field, definitions), definitions, f"{prefix}{key}{joint}")


def _kind(field: dict[str, Any]) -> str:
    if "anyOf" in field:
        return " or ".join(map(_kind, field["anyOf"]))
    if "enum" in field:
        return " or ".join(map(str, field["enum"]))
    if "prefixItems" in field:
        return f"pair, each a {_kind(field['prefixItems'][0])}"
    if "items" in field:
        return f"list, each a {_kind(field['items'])}"
    if field.get("type", "object") == "object":
        return "group"
    limits = [f"{sign} {field[k]:g}" for k, sign in _BOUNDS.items() if field.get(k, 2**53) < 2**53]
    return f"{_NOUNS.get(field['type'], field['type'])} {', '.join(limits)}".strip()
