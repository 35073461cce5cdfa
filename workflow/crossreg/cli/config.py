"""`crossreg config`."""

import argparse
import json

from crossreg.locations import CONFIGS
from crossreg.pipeline.config import WholeConfig
from crossreg.pipeline.key_reference import key_reference


def execute(args: argparse.Namespace) -> None:
    if args.what == "schema":
        print(json.dumps(override_schema(), indent=2, ensure_ascii=False))
    elif args.what == "keys":
        print(key_reference(), end="")
    else:
        name = "config" if args.what == "paper" else args.what
        print((CONFIGS / f"{name}.yaml").read_text("utf-8"), end="")


def override_schema() -> dict[str, object]:
    """The config's JSON schema, in which a file may leave out what the default supplies."""
    schema = WholeConfig.model_json_schema()
    sections = [field.get("$ref", "").split("/")[-1] for field in schema["properties"].values()]
    merged = [*filter(None, sections), "ParameterSet", "Distribution"]
    for part in [schema, *(schema["$defs"][name] for name in merged)]:
        part.pop("required", None)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
