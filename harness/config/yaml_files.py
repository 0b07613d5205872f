"""Reads YAML as people type it, in any encoding, and refuses what would lose a setting unseen."""

import re
from pathlib import Path
from typing import Any

import yaml

from ...datasets import ConfigError
from ...datasets.formats.tables.encodings import decoded

_TAG = "tag:yaml.org,2002:"
# YAML 1.1 would read the names 010, 1_1, 1:30 and 2024-05-01 as 8, 11, 90 and a date, and 1e-3 as text.
_DIGITS = r"(0|[1-9]\d*|[1-9]\d{0,2}(_\d{3})+)"
_PATTERN_OF_TYPE = {
    "int": rf"[-+]?{_DIGITS}$",
    "float": r"[-+]?((\d+\.\d*|\.\d+)([eE][-+]?\d+)?|\d+[eE][-+]\d+|\.(inf|Inf|INF|nan|NaN|NAN))$",
}
_BACKSLASH_ADVICE = "Between double quotes a backslash starts an escape: put a Windows path in single quotes."


class _Loader(yaml.SafeLoader):
    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        tag: str = super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]
        if (
            kind is not yaml.ScalarNode
            or not implicit[0]
            or tag in (f"{_TAG}bool", f"{_TAG}null", f"{_TAG}merge")
        ):
            return tag
        return _TAG + next((name for name, form in _PATTERN_OF_TYPE.items() if re.match(form, value)), "str")

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        line_of_key: dict[str, int] = {}
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in line_of_key and key.tag != f"{_TAG}merge":
                raise yaml.YAMLError(
                    f"'{key.value}' stands twice, in lines {line_of_key[key.value]} and {key.start_mark.line + 1}. "
                    "Join the two, or remove one."
                )
            line_of_key[key.value] = key.start_mark.line + 1
        return node

    def construct_scalar(self, node: Any) -> Any:
        if node.style == '"' and re.match(
            r"[A-Za-z]:[\x00-\x1f\x85\xa0]|[A-Za-z]:\\.*[\x00-\x1f]", node.value
        ):
            raise yaml.YAMLError(f"line {node.start_mark.line + 1} has {node.value!r}. {_BACKSLASH_ADVICE}")
        return super().construct_scalar(node)


def read_yaml(path: Path) -> Any:
    try:
        return yaml.load(_with_plain_spaces(decoded(path.read_bytes())), _Loader)
    except (OSError, yaml.YAMLError) as error:
        problem = getattr(error, "problem", None) or ""
        advice = (
            _BACKSLASH_ADVICE if "escape" in problem else "Indent with spaces." if r"'\t'" in problem else ""
        )
        message = str(error).replace('in "<unicode string>", ', "in ")
        raise ConfigError(f"Cannot read the config {path}: {message}\n{advice}".strip()) from None


def _with_plain_spaces(text: str) -> str:
    """PyYAML takes no tab after a key or a value. Text copied from a page is often spaced with no-break spaces."""
    text = re.sub(r"(?m)^[ \xa0]+|(?<=[:,])\xa0+", lambda spaces: " " * len(spaces[0]), text)
    return re.sub(r"(?m)(?<=[:,])[ \t]*\t|[ \t\xa0]*[\t\xa0][ \t]*(?=#|\r?$)", " ", text)
