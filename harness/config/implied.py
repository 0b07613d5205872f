"""What a user need not spell out: the task of a model, and the dataset that a folder holds."""

import contextlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...datasets import ConfigError, InputError, ReadOptions, read_cloud
from ...datasets.formats.reading import READER_OF_SUFFIX
from ...datasets.types.results import CLASSES_OF_TASK, UNLABELLED
from ...methods import Model
from ..console import warn
from .catalog import config_names, shipped_config
from .configs import YAML_SUFFIXES, Config, escaped, find_config

_REFERENCE_KEYS = ("label_column", "labels", "class_files", "tree_ids", "crowns", "stems", "skeletons")


def task_of_model(model: Model) -> str | None:
    """The task that it was trained for. Early models do not say, but their kind or their folder may."""
    if model.details.get("task") in config_names("task"):
        return str(model.details["task"])
    if task := _only_task_of({"name": model.kind}):
        return task
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        source = Path(model.source or "")
        folder = source if source.is_dir() else source.parent
        record = json.loads((folder / "training.json").read_text(encoding="utf-8"))
        if record["sample_digests"] == model.details["sample_digests"]:
            return str(record["config"]["task"]["name"])
    return None


def with_task_of(task: Any, model: Model | None, method: object = None) -> Any:
    """The choice of task. If that has no name, it gets the model's task, or the only one of a named method."""
    settings = dict(task) if isinstance(task, Mapping) else {"name": task}
    if settings.get("name"):
        return task
    implied = (task_of_model(model) if model else None) or _only_task_of(method)
    return {**settings, "name": implied} if implied else task


def _only_task_of(method: object) -> str | None:
    if isinstance(method, Mapping) and "tasks" not in method:
        method = method.get("name") if method.get("name") in config_names("method") else None
    config = find_config("method", method) if isinstance(method, str | Path) else method
    tasks = config.get("tasks", []) if isinstance(config, Mapping) else []
    return str(tasks[0]) if len(tasks) == 1 else None


def find_choice(group: str, choice: str | Path) -> Config:
    """As ``find_config``, but a dataset may also be a folder. A shipped name goes before a folder of that name."""
    folder = Path(choice).expanduser()
    is_name = isinstance(choice, str) and (not choice or choice in config_names(group))
    if group != "dataset" or is_name or not folder.is_dir():
        return find_config(group, choice)
    folder = folder.absolute()
    described = [path for path in folder.iterdir() if path.name.lower() in _description_names(folder)]
    if described:
        return {**find_config(group, min(described)), "name": folder.name}
    shipped = [name for name in config_names(group) if _is_root_of(name, folder)]
    if len(shipped) > 1:
        raise ConfigError(f"{folder} holds several datasets. Give one as dataset=: {', '.join(shipped)}.")
    config = find_config(group, shipped[0] if shipped else "folder")
    return {**config, "root": escaped(str(folder))}


def with_exported_labels(config: Config) -> Config:
    """A folder whose labels are not described may have them where ``predict`` writes them."""
    if any(config.get(key) is not None for key in _REFERENCE_KEYS):
        return config
    root = Path(str(config["root"])).expanduser()
    if any(root.glob("*.skeleton.csv")):
        return {
            "exclude": ["*.skeleton.*", "*.branches.csv"],
            **config,
            "skeletons": {"file": "{name}.skeleton.csv"},
        }
    names = _fields_of_first_cloud(root, config)
    found = [
        {"label_column": label, "labels": {label: 1, other: 0, "ignore": UNLABELLED}}
        for other, label in CLASSES_OF_TASK.values()
        if label in names
    ]
    if "tree_id" in names and ("wood" not in names or any(root.glob("*.trees.csv"))):
        found.append({"exclude": ["*.trees.csv", "*.stem_curves.csv"], "tree_ids": {"column": "tree_id"}})
    if len(found) != 1:
        return config
    warn(
        f"The field '{found[0].get('label_column', 'tree_id')}' of the files in {root} is taken as the reference."
    )
    return {**found[0], **{key: value for key, value in config.items() if value is not None}}


def _description_names(folder: Path) -> list[str]:
    return [stem + suffix for stem in ("dataset", folder.name.lower()) for suffix in YAML_SUFFIXES]


def _is_root_of(name: str, folder: Path) -> bool:
    _, is_real, place = str(shipped_config("dataset", name).get("root")).partition("${data_root}/")
    return bool(is_real) and folder.as_posix().endswith(f"/{place}")


def _fields_of_first_cloud(root: Path, config: Config) -> set[str]:
    files = sorted(root.glob(str(config.get("glob", "*"))))
    first = next((path for path in files if path.suffix.lower() in READER_OF_SUFFIX), None)
    with contextlib.suppress(InputError, TypeError):  # the dataset itself says what is wrong
        if first:
            return {
                name.lower() for name in read_cloud(first, ReadOptions(**config.get("read") or {})).fields
            }
    return set()
