"""Turns the words of a command into jobs, each a mapping of key to Hydra value."""

import itertools
import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from ...datasets import ConfigError
from ..config.configs import YAML_SUFFIXES, escaped
from ..quoting import as_typed

# Paths and patterns are taken as the shell passes them: Hydra's grammar rejects spaces, brackets and more.
_TEXT_KEY = re.compile(
    r"input|output|data_root|predictions|name|cache\.folder|executor\.address|segments|tracking\.(uri|experiment)"
    r"|python|.*\b(root|glob|model|(\w+_)?file|command|\w+_pattern|class_files\.\w+)"
)

_LIST_ITEM = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^,]*?))\s*,""")

CHOICE_KEYS = ("task", "dataset", "suite", "train_dataset", "method", "executor", "experiment")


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
    """``inputs`` holds the paths of ``input=`` if there are several, as when a shell has expanded a pattern."""

    overrides: list[str] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)
    multirun: bool = False
    show_config: bool = False
    config_dirs: list[Path] = field(default_factory=list)


def parse_command(arguments: Iterable[str]) -> Command:
    inputs, others = _split_inputs(arguments)
    command, words = Command(), iter(others)
    if len(inputs) > 1:
        command.inputs = inputs
    else:
        command.overrides += [f"input={path}" for path in inputs]
    for word in words:
        flag, _, attached = word.partition("=")
        refuse_hydra_setting(flag)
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


def _split_inputs(arguments: Iterable[str]) -> tuple[list[str], list[str]]:
    """The paths of the last ``input=`` and of the files that follow it, and the other words."""
    inputs: list[str] = []
    others = []
    after_input = False
    for word in arguments:
        if word.lstrip("+").startswith("input="):
            inputs = _listed_paths(word.partition("=")[2])
            after_input = True
        elif after_input and _exists(word):
            inputs.append(word)
        else:
            others.append(word)
            after_input = False
    return [path for path in inputs if path] or inputs[:1], others


def _listed_paths(value: str) -> list[str]:
    """``a.laz,b.laz`` and ``[a.laz,b.laz]`` are lists, unless a file has that very name."""
    items = _items(value[1:-1] if _is_list(value) else value)
    return items if not _exists(value) and items and all(map(_exists, items)) else [value]


def _exists(path: str) -> bool:
    # Unlike Path's, these functions raise on no text.
    return os.path.exists(os.path.expanduser(path))  # noqa: PTH110, PTH111


def refuse_hydra_setting(key: str) -> None:
    """Hydra only composes the configs here, so its own settings would do nothing."""
    if not (match := re.match(r"[+~]*hydra[./](\w+)", key)):
        return
    advice = {
        "launcher": "`run`, `predict`, `tune` and `score` spread the work themselves: give executor=local "
        "executor.workers=4, or executor=dask executor.address=URL for a cluster such as Slurm's.",
        "sweeper": "Sweep with `treebench run -m KEY=a,b`, or search with `treebench tune`.",
    }.get(match[1], "Results go to output=FOLDER, and executor= says where the work runs.")
    raise ConfigError(f"treebench does not use Hydra's '{key}'. {advice}")


def expand(overrides: Iterable[str], *, multirun: bool, verb: str = "run") -> list[Job]:
    """Every combination of the swept values. The last mention of a key holds.

    Several methods or datasets can only mean a sweep, so they need no ``multirun``.
    """
    values_of_key = {}
    for override in overrides:
        key, _, value = override.lstrip("+").partition("=")
        values = values_of_key[key] = [""] if key.startswith("~") else _values(key, value)
        if len(values) > 1 and not (verb == "run" and (multirun or key in CHOICE_KEYS)):
            each = "Add -m to run each" if verb == "run" else f"Run `treebench {verb}` once for each"
            as_list = f", or write {as_typed(key, f'[{value}]')} if it takes a list" * (
                key not in CHOICE_KEYS
            )
            raise ConfigError(f"'{override}' gives several values. {each}{as_list}.")
    return [
        dict(zip(values_of_key, values, strict=True)) for values in itertools.product(*values_of_key.values())
    ]


def _values(key: str, value: str) -> list[str]:
    if value == "null":
        return [value]
    is_list = _is_list(value)
    if is_list and key.endswith(".command"):
        return [_list_of_text(value)]
    if _TEXT_KEY.fullmatch(key) or (key in CHOICE_KEYS and _exists(value)):
        if not value:
            raise ConfigError(f"{key}= is empty. Give it a value, or leave it out.")
        quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
        quoted &= value[0] not in value[1:-1] or not key.endswith(".command")
        return [Text(value[1:-1] if quoted else value)]
    if key in CHOICE_KEYS and (is_list or _names_paths(value)):
        return [Text(each) for each in _items(value[1:-1] if is_list else value)]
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
    return Given([escaped(item) for item in _items(value[1:-1])])


def _is_list(value: str) -> bool:
    return value.startswith("[") and value.endswith("]")


def _items(text: str) -> list[str]:
    return ["".join(forms) for forms in _LIST_ITEM.findall(text + ",")]


def _names_paths(value: str) -> bool:
    return any(item.lower().endswith(YAML_SUFFIXES) or _exists(item) for item in _items(value))
