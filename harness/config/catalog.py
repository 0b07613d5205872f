"""The shipped configs. This module stays light: `treebench list` needs nothing else."""

import difflib
import functools
from collections.abc import Iterable
from importlib import resources
from typing import Any

import yaml

GROUPS = ("task", "dataset", "method", "experiment", "executor", "suite")


def config_names(group: str) -> list[str]:
    files = (resources.files("treebench.conf") / group).iterdir()
    return sorted(file.name.removesuffix(".yaml") for file in files if file.name.endswith(".yaml"))


def shipped_config(group: str, name: str) -> dict[str, Any]:
    text = (resources.files("treebench.conf") / group / f"{name}.yaml").read_text(encoding="utf-8")
    return dict(yaml.safe_load(text))


@functools.cache
def shipped_configs(group: str) -> dict[str, dict[str, Any]]:
    """Every config of the group, by name. They are shared, so leave them unchanged."""
    return {name: shipped_config(group, name) for name in config_names(group)}


def list_configs() -> dict[str, dict[str, str]]:
    """The shipped tasks, datasets, methods, experiments and suites: a line about each, by group and name."""
    return {
        group: {name: _about(shipped_config(group, name)) for name in config_names(group)} for group in GROUPS
    }


def _about(config: dict[str, Any]) -> str:
    tasks = f"[{', '.join(config['tasks'])}] " if "tasks" in config else ""
    default = f" (default method: {config['default_method']})" if "default_method" in config else ""
    return f"{tasks}{config.get('about', '')}{default}"


def choices_hint(name: str, choices: Iterable[str]) -> str:
    """The end of a message about a name that is not among the choices."""
    names = sorted(choices)
    close = difflib.get_close_matches(name, names, n=1)
    return (f"Did you mean '{close[0]}'? " if close else "") + f"Choose from: {', '.join(names) or 'none'}."
