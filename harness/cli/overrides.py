"""Turns the words of a command into jobs, each a mapping of key to Hydra value."""

import itertools
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from ...datasets import ConfigError
from ..config.configs import YAML_SUFFIXES, escaped

# Paths and patterns are taken as the shell passes them: Hydra's grammar rejects spaces, brackets and more.
_TEXT_KEY = re.compile(
    r"input|output|data_root|predictions|name|cache\.folder|executor\.address|segments|tracking\.(uri|experiment)"
    r"|.*\b(root|glob|model|(\w+_)?file|command|\w+_pattern|class_files\.\w+)"
)

_LIST_ITEM = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^,]*?))\s*,""")

CHOICE_KEYS = ("task", "dataset", "train_dataset", "method", "executor", "experiment")


class Text(str):
    """A value that Hydra must not parse."""


class Given(Text):
    """A value that is parsed already, such as a list, in the form that a YAML config gives it."""

    value: object

    def __new__(cls, value: object) -> Self:
        given = super().__new__(cls, json.dumps(value, default=str))
        given.value = value
        return given


Job = dict[str, str]


@dataclass
class Command:
    overrides: list[str] = field(default_factory=list)
    multirun: bool = False
    show_config: bool = False
    config_dirs: list[Path] = field(default_factory=list)


def parse_command(arguments: Iterable[str]) -> Command:
    command, words = Command(), iter(arguments)
    for word in words:
        flag, _, attached = word.partition("=")
        if word in ("-m", "--multirun"):
            command.multirun = True
        elif flag in ("-c", "--cfg") and (attached or next(words, "")) == "job":
            command.show_config = True
        elif flag in ("-cd", "--config-dir"):
            folder = Path(attached or next(words, "")).expanduser().absolute()
            if not folder.is_dir():
                raise ConfigError(f"--config-dir: there is no folder {folder}.")
            command.config_dirs.append(folder)
        elif word.startswith("-") or ("=" not in word and not word.startswith("~")):
            raise ConfigError(
                f"Cannot use '{word}'. Write settings as key=value, and quote a path that has spaces."
            )
        else:
            command.overrides.append(word)
    return command


def expand(overrides: Iterable[str], *, multirun: bool) -> list[Job]:
    """Every combination of the swept values. The last mention of a key holds."""
    values_of_key = {}
    for override in overrides:
        key, _, value = override.lstrip("+").partition("=")
        values = values_of_key[key] = [""] if key.startswith("~") else _values(key, value)
        if len(values) > 1 and not multirun:
            raise ConfigError(
                f"'{override}' gives several values. Add -m to run each, or write a list as [a,b]."
            )
    return [
        dict(zip(values_of_key, values, strict=True)) for values in itertools.product(*values_of_key.values())
    ]


def _values(key: str, value: str) -> list[str]:
    if value == "null":
        return [value]
    is_list = value.startswith("[") and value.endswith("]")
    if is_list and key.endswith(".command"):
        return [_list_of_text(value)]
    if _TEXT_KEY.fullmatch(key) or (key in CHOICE_KEYS and Path(value).is_file()):
        if not value:
            raise ConfigError(f"{key}= is empty. Give it a value, or leave it out.")
        quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
        quoted &= value[0] not in value[1:-1] or not key.endswith(".command")
        return [Text(value[1:-1] if quoted else value)]
    if key in CHOICE_KEYS and any(suffix in value.lower() for suffix in YAML_SUFFIXES):
        return [Text(each.strip("'\"")) for each in value.split(",")]
    try:
        override = OverridesParser.create().parse_override(f"{key}={value}")
    except HydraException as error:
        if is_list and re.fullmatch(r"[\w.]+", key) and value.count("[") == 1:
            return [_list_of_text(value)]
        if value.startswith(("[", "{")) or not re.fullmatch(r"[\w.]+", key):
            raise ConfigError(f"Cannot parse '{key}={value}': {str(error).splitlines()[0]}") from None
        return [Text(value)]
    if not override.is_sweep_override():
        return [value]
    if not override.is_discrete_sweep():
        raise ConfigError(f"'{key}={value}' is not a list of values. Write a,b,c or range(start,stop,step).")
    return list(override.sweep_string_iterator())


def _list_of_text(value: str) -> Given:
    """Splits ``[a b,{c},'d,e']`` at its commas. Only an item with a comma needs quotes."""
    return Given([escaped("".join(forms)) for forms in _LIST_ITEM.findall(value[1:-1] + ",")])
