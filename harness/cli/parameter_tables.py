"""Prints what `treebench list method=NAME` and its like answer."""

import json
import textwrap
from typing import Any

import yaml

from ..config.building import import_class
from ..config.implied import find_choice
from ..config.parameter_help import REQUIRED, description_of, parameter_help
from ..config.suites import find_suite

_WIDTH = 110
_INDENT = " " * 6


def print_choice(group: str, name: str) -> None:
    config = find_suite(name) if group == "suite" else find_choice(group, name)
    tasks = f" [{', '.join(config['tasks'])}]" if "tasks" in config else ""
    print(f"{group}={config.pop('name')}{tasks}  {config.pop('about', '')}".rstrip(), end="\n\n")
    if "_target_" not in config:
        print(yaml.safe_dump(config, sort_keys=False, allow_unicode=True))
        return
    owner = import_class(config["_target_"])
    if description := description_of(owner):
        print(description.replace("``", "`"), end="\n\n")
    parameters = list(parameter_help(owner, config))
    print("Parameters, with their defaults:" if parameters else "It has no parameters.")
    for each in parameters:
        choices = f"  ({' | '.join(each.choices)})" if each.choices else ""
        print(f"  {group}.{each.name}={_value(each.default)}{choices}")
        if each.meaning:
            print(
                textwrap.indent(
                    textwrap.fill(each.meaning.replace("``", "`"), _WIDTH - len(_INDENT)), _INDENT
                )
            )
    print()


def _value(default: Any) -> str:
    """As the command line takes it."""
    if default is REQUIRED:
        return "???  (required)"
    if isinstance(default, list):
        return f"[{','.join(map(_value, default))}]"
    if isinstance(default, dict):
        return "{" + ",".join(f"{key}:{_value(value)}" for key, value in default.items()) + "}"
    return default if isinstance(default, str) else json.dumps(default, default=str)
