"""Reading YAML strictly: what YAML would silently drop or misread is an error."""

import codecs
import re
from pathlib import Path
from typing import Any

import yaml

from crossreg.errors import InputError

MAX_BYTES = 1_000_000
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
_MAX_DEPTH = 20
_MAX_VALUES = 100_000


def read_yaml(path: Path) -> dict[str, Any]:
    """A file's keys and values. Every value is text, or None, for its reader to interpret."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise InputError(f"{path}: the file is larger than {MAX_BYTES} bytes")
        is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if is_wide else "utf-8-sig")
        # Text pasted from a web page has no-break spaces.
        root = yaml.compose(text.replace("\xa0", " "), Loader=yaml.SafeLoader)
    except UnicodeDecodeError as error:
        number = data[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {number}: not UTF-8 text; save it as UTF-8") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except yaml.reader.ReaderError as error:
        raise InputError(f"{path}: a control character at position {error.position}") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}") from None
    except RecursionError:
        raise InputError(f"{path}: nested more than {_MAX_DEPTH} levels deep") from None
    if root is None:
        return {}
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}: expected lines of the form 'key: value'")
    return dict(_Reader(path).read(root, ()))


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path, self.values = path, 0

    def read(self, node: yaml.Node, keys: tuple[str, ...]) -> Any:
        # Aliases can make a small file stand for a huge or endless one.
        self.values += 1
        if len(keys) > _MAX_DEPTH or self.values > _MAX_VALUES:
            limits = f"{_MAX_DEPTH} levels of nesting, or more than {_MAX_VALUES} values"
            raise self.error(node, f"the file has more than {limits}")
        if isinstance(node, yaml.MappingNode):
            return self.read_mapping(node, keys)
        if isinstance(node, yaml.SequenceNode):
            return [self.read(item, (*keys, str(i))) for i, item in enumerate(node.value)]
        return None if node.tag.endswith(":null") else node.value

    def read_mapping(self, node: yaml.MappingNode, keys: tuple[str, ...]) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise self.error(key_node, "a key must be plain text")
            key = key_node.value
            value = self.read(value_node, (*keys, key))
            if key == "<<" and isinstance(value, dict):
                inherited |= value
            elif key in own:
                raise self.error(key_node, f"the key '{'.'.join((*keys, key))}' is given twice")
            elif value is None and own and _DECIMAL_COMMA.fullmatch(f"{[*own.values()][-1]},{key}"):
                # Inside braces, the comma of `{m_r: 0,1}` starts a new key.
                place = ".".join((*keys, next(reversed(own))))
                raise self.error(key_node, f"{place} has a comma: write a decimal point")
            else:
                own[key] = value
        return inherited | own

    def error(self, node: yaml.Node, cause: str) -> InputError:
        return InputError(f"{self.path}, line {node.start_mark.line + 1}: {cause}")
