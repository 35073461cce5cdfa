"""Getting back what was typed, where YAML has made 8 of 010, 1.1 of 1.10 or False of NO."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml


def as_typed(given: Any, files: Iterable[Path], texts: Mapping[str, str]) -> Any:
    """`given` is a part of what YAML made of the files, and of the values `texts`."""
    roots = []
    for path in files:
        with suppress(OSError, yaml.YAMLError):
            roots.append(yaml.compose(path.read_bytes(), Loader=yaml.SafeLoader))
    restored = _restored(given, [node for root in roots for node in _mappings(root, set())])
    return with_texts(restored, texts)


def with_texts(values: Mapping[str, Any], texts: Mapping[str, str]) -> dict[str, Any]:
    """With its text in place of each number that was read from that text."""

    def is_from(value: Any, text: str) -> bool:
        with suppress(ValueError):
            return type(value) in (int, float) and value == type(value)(text)
        return False

    return {
        **values,
        **{key: text for key, text in texts.items() if is_from(values.get(key), text)},
    }


def _mappings(node: Any, seen: set[int]) -> Iterator[yaml.MappingNode]:
    if isinstance(node, yaml.MappingNode) and id(node) not in seen:
        seen.add(id(node))
        yield node
        for _, inner in node.value:
            yield from _mappings(inner, seen)


def _restored(value: Any, nodes: list[Any]) -> Any:
    """`nodes` are those that the value may have come from, the likeliest last."""
    if isinstance(value, Mapping):
        pairs = [pair for n in nodes if isinstance(n, yaml.MappingNode) for pair in n.value]
        return {
            _restored(key, [k for k, _ in pairs]): _restored(
                inner, [v for k, v in pairs if _reads_as(k, key)]
            )
            for key, inner in value.items()
        }
    if isinstance(value, list):
        rows = [n.value for n in nodes if isinstance(n, yaml.SequenceNode)]
        rows = [row for row in rows if len(row) == len(value)]
        return [_restored(item, [row[i] for row in rows]) for i, item in enumerate(value)]
    sources = [node.value for node in nodes if _reads_as(node, value)]
    return sources[-1] if sources and value is not None else value


def _reads_as(node: Any, value: Any) -> bool:
    with suppress(yaml.YAMLError, ValueError):
        if isinstance(node, yaml.ScalarNode):
            read = yaml.constructor.SafeConstructor().construct_object(node)
            return bool(type(read) is type(value) and read == value)
    return False
