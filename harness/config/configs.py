"""Finds the config that a name, a file or a class path stands for, and describes objects as configs."""

import dataclasses
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ...datasets import ConfigError
from ...datasets.parameters import parameters_of
from ...datasets.samples.sources import how_to_get
from ...methods import Model
from ...methods.contract import model_of
from ...methods.method import Predictor
from .catalog import choices_hint, config_names, shipped_config
from .yaml_files import read_yaml

Config = dict[str, Any]

YAML_SUFFIXES = (".yaml", ".yml")
NO_DATA_ROOT = "This dataset needs real scans. Give their folder as data_root=DIR, or set TREEBENCH_DATA."


def find_config(group: str, choice: str | Path) -> Config:
    """The config, with its ``name``. Interpolations such as ``${data_root}`` are left in."""
    choice = str(choice)
    if choice in config_names(group):
        return {"name": choice, **shipped_config(group, choice)}
    if choice.lower().endswith(YAML_SUFFIXES):
        return _with_class(group, Path(choice), read_config_file(Path(choice)))
    if group in ("method", "dataset") and re.fullmatch(r"\w+(\.\w+)+", choice):
        return {"name": choice.rpartition(".")[2], "_target_": choice}
    own = " For your own, give a .yaml file or a class, as in my_package.MyClass." if group != "task" else ""
    raise ConfigError(f"There is no {group} '{choice}'. {choices_hint(choice, config_names(group))}{own}")


def _with_class(group: str, path: Path, config: Config) -> Config:
    """A file without a ``_target_`` changes the shipped config of its ``name``, or describes a folder."""
    if "_target_" in config:
        return {"name": path.stem, **config}
    if config.get("name") in config_names(group):
        return {**shipped_config(group, config["name"]), **config}
    if group == "dataset":
        return {"name": path.stem, "_target_": shipped_config(group, "folder")["_target_"], **config}
    raise ConfigError(
        f"{path} needs a line '_target_: my_package.MyClass', or 'name:' with a shipped {group}."
    )


def read_config_file(path: Path) -> Config:
    path = path.expanduser().absolute()
    config = read_yaml(path)
    if not isinstance(config, dict):
        raise ConfigError(f"{path} must hold 'key: value' lines.")
    return anchored_root(config, path.parent)


def anchored_root(config: Config, folder: Path) -> Config:
    """A relative ``root`` counts from the folder of the file that gives it."""
    if "root" not in config or "${" in str(config["root"]):
        return config
    return {**config, "root": escaped(str(folder / Path(str(config["root"])).expanduser()))}


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Config:
    """Nested settings are changed one by one, as on the command line."""
    nested = {
        k: merged(base[k], v)
        for k, v in changes.items()
        if isinstance(v, Mapping) and isinstance(base.get(k), Mapping)
    }
    return {**base, **changes, **nested}


def escaped(text: str) -> str:
    """Text that OmegaConf will not take for an interpolation."""
    return re.sub(r"(\\*)\$\{", lambda match: match[1] * 2 + r"\${", text)


def resolved(config: Config, data_root: str | Path | None) -> Config:
    data_root = data_root or os.environ.get("TREEBENCH_DATA")
    if not data_root and "${data_root}" in str(config):
        raise ConfigError(NO_DATA_ROOT + how_to_get(str(config.get("name"))))
    try:
        whole = OmegaConf.create({"data_root": escaped(str(data_root)), "part": config})
        return dict(OmegaConf.to_container(whole.part, resolve=True))  # type: ignore[arg-type]
    except OmegaConfBaseException as error:
        raise ConfigError(f"Cannot resolve the config of '{config.get('name')}': {error}") from None


def describe(instance: object) -> Config:
    """The class and every parameter of an object, as plain values."""
    config = {"_target_": class_path(type(instance)), **plain(parameters_of(instance))}
    model = model_of(instance)
    return {**config, "model_digest": model.digest} if model else config


def class_path(owner: type) -> str:
    """The public path of a class, where its package exports it."""
    parts = owner.__module__.split(".")
    packages = [owner.__module__.partition("._")[0]]
    if parts[0] == "treebench":
        packages = [".".join(parts[:depth]) for depth in (2, 3)]
    exporting = (name for name in packages if getattr(sys.modules.get(name), owner.__name__, None) is owner)
    return f"{next(exporting, owner.__module__)}.{owner.__qualname__}"


def plain(value: Any) -> Any:
    """The value in the types that JSON and YAML hold."""
    if value is None or type(value) in (bool, int, float, str):
        return value
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Model):
        return value.source
    if isinstance(value, Predictor):
        return describe(value)
    if dataclasses.is_dataclass(value):
        return plain(parameters_of(value))
    if isinstance(value, re.Pattern):
        return value.pattern
    return str(value) if isinstance(value, Path) else class_path(type(value))


def flattened(config: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys joined with dots, as on the command line."""
    flat = {}
    for key, value in config.items():
        flat.update(
            flattened(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {prefix + key: value}
        )
    return flat
