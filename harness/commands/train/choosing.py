"""Finds the method that a training is for."""

import inspect
import sys
from collections.abc import Mapping
from typing import Any

from ....datasets import ConfigError
from ....methods.contract import learns, learns_a_model
from ...config.building import Named, build_method, import_class
from ...config.catalog import config_names, shipped_config


def build_learner(choice: object, task: str, *, seed: int, device: str) -> Named[Any]:
    """Without a name, it is the task's default method if that learns, or else the only one that does."""
    if choice is None or (isinstance(choice, Mapping) and not {"name", "_target_"} & set(choice)):
        choice = {"name": _usual_learner(task, set(choice or ())), **(choice or {})}
    named = build_method(choice, task, seed=seed, device=device)
    if not learns_a_model(named.instance):
        raise ConfigError(f"method={named.name} has no model to store. {_advice(task)}")
    return named


def _usual_learner(task: str, keys: set[str]) -> str:
    default, learners = shipped_config("task", task)["default_method"], _learners(task)
    if default in learners:
        # A script may set parameters of the learner that was picked before this default came.
        taking = [name for name in learners if keys <= _parameters(name)]
        return taking[0] if len(taking) == 1 else str(default)
    if len(learners) != 1:
        raise ConfigError(f"The default method, {default}, learns nothing. {_advice(task)}")
    print(f"The default method, {default}, learns nothing. Training method={learners[0]}.", file=sys.stderr)
    return learners[0]


def _learners(task: str) -> list[str]:
    """The shipped methods that store a model, without the variants that share a class."""
    name_of_class: dict[type, str] = {}
    for name in config_names("method"):
        config = shipped_config("method", name)
        if task in config.get("tasks", ()):
            name_of_class.setdefault(import_class(config["_target_"]), name)
    return [
        name
        for owner, name in name_of_class.items()
        if "model" in inspect.signature(owner).parameters and learns(owner)
    ]


def _parameters(name: str) -> set[str]:
    return set(inspect.signature(import_class(shipped_config("method", name)["_target_"])).parameters)


def _advice(task: str) -> str:
    if learners := _learners(task):
        return f"Give {' or '.join(f'method={name}' for name in learners)}."
    return f"No shipped method of task={task} does. `treebench tune` fits a method's parameters to your data."
