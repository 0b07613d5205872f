"""Makes tasks, datasets, methods and transforms from their configs."""

import dataclasses
import importlib
import inspect
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar, get_args, get_type_hints

from ...datasets import ConfigError, Dataset, Jitter, Occlude, Rotate, Sample, Thin, TreebenchError
from ...datasets.samples.listed import SampleList
from ...datasets.samples.transforms import Transform
from ...datasets.samples.views import DatasetView
from ...methods import Model
from ...methods.contract import is_precomputed, predicts
from ...methods.method import Predictor
from ..console import warn
from ..tasks.task import Task
from ..tasks.tree_tasks import are_interchangeable, scoring_under
from .catalog import choices_hint, config_names, shipped_config
from .configs import YAML_SUFFIXES, Config, class_path, describe, merged, plain, resolved
from .implied import find_choice, task_of_model, with_exported_labels
from .model_sources import load_model, open_model
from .moved import present_path

T = TypeVar("T")

# A shipped name, a YAML file or a class path; or a config, whose `name` is looked up unless it has a `_target_`.
Choice = str | Path | Mapping[str, Any]
# A dataset may also be a folder, an object or a list of samples.
DatasetChoice = Choice | Dataset | Sequence[Sample]

_NOT_PARAMETERS = (
    "_target_",
    "name",
    "about",
    "tasks",
    "model_digest",
    "tuned_on",
    "developed_on",
    "default_method",
    "baselines",
)
_TRANSFORM_OF_NAME = {"thin": Thin, "jitter": Jitter, "rotate": Rotate, "occlude": Occlude}


@dataclass(frozen=True)
class Named(Generic[T]):
    """An object, with the name and the full config that go on record."""

    name: str
    instance: T
    config: Config


def load_dataset(name: str | Path, /, *, data_root: str | Path | None = None, **parameters: Any) -> Dataset:
    """The dataset of a shipped name, a folder, a YAML file or a class path, with ``parameters`` changed."""
    return build_dataset(merged(_full_config("dataset", name, "", data_root), parameters), data_root).instance


def load_method(name: str | Path, /, **parameters: Any) -> Any:
    """The method of a shipped name, a YAML file or a class path, with ``parameters`` changed."""
    return _build("method", _with_model({**_full_config("method", name), **parameters}, None)).instance


def build_named(group: str, choice: Choice, default: str) -> Named[Any]:
    return _build(group, _full_config(group, choice, default))


def build_task(choice: Choice | None, implied: str | None = None) -> Named[Task]:
    config: Config = dict(choice) if isinstance(choice, Mapping) else {"name": choice}
    config["name"] = config.get("name") or implied
    if config["name"] is None:
        raise ConfigError(f"Say which task, as in task=leaf_wood. {choices_hint('', config_names('task'))}")
    if implied is not None and not are_interchangeable(implied, config["name"]):
        raise ConfigError(
            f"This dataset has references for task={implied}, not {config['name']}. Change one of them."
        )
    task = _build("task", _full_config("task", config))
    # Task classes are private, so their path stays off the record. So do unset settings, so that adding one
    # does not part new runs from old ones.
    record = {key: value for key, value in task.config.items() if key != "_target_" and value is not None}
    return dataclasses.replace(task, config=record)


def build_task_for(choice: Choice | None, dataset: Dataset) -> Named[Task]:
    """The task that scores this dataset. The set's own ``scoring`` gives the defaults of its settings."""
    source = dataset
    while isinstance(source, DatasetView):
        source = source.source
    chosen: Mapping[str, Any] = choice if isinstance(choice, Mapping) else {"name": choice}
    scoring = scoring_under(chosen.get("name"), dataset.task, getattr(source, "scoring", None) or {})
    return build_task({**scoring, **chosen}, dataset.task)


def build_dataset(
    choice: DatasetChoice, data_root: str | Path | None, read: Mapping[str, Any] | None = None
) -> Named[Dataset]:
    if isinstance(choice, list | tuple):
        choice = SampleList(choice)
    if isinstance(choice, Dataset):
        if read:
            raise ConfigError(
                "With a dataset object or samples, give the reading options where they are read."
            )
        return _named_dataset(choice)
    if not isinstance(choice, str | Path | Mapping):
        raise ConfigError(
            f"A dataset is a name, a folder, a config, a Dataset or a list of samples, not {type(choice).__name__}."
        )
    config = _full_config("dataset", choice, "folder", data_root)
    if read:
        config = merged(config, {"read": read})
    if config["name"] == "folder" and "root" in config:
        config = with_exported_labels({**config, "name": Path(str(config["root"])).absolute().name})
    dataset = _build("dataset", config)
    if not isinstance(dataset.instance, Dataset):
        raise ConfigError(f"{config['_target_']} must be a subclass of treebench.datasets.Dataset.")
    return dataset


def build_method(
    choice: object, task: str, *, seed: int, device: str, model: Model | None = None, store: str | None = None
) -> Named[Any]:
    """``choice`` may also be a method itself; None is the method of the model, or else the task's default.

    ``store`` is the MLflow store in which to look for a model that a config names by URI.
    """
    if choice is None or isinstance(choice, str | Path | Mapping):
        default = shipped_config("task", task)["default_method"]
        if model and (not choice or (isinstance(choice, Mapping) and not {"name", "_target_"} & set(choice))):
            default = _method_of(model)
        config = _config_for_task(choice or {}, task, default) | ({"model": model} if model else {})
        method = _build("method", _with_model(config, store), {"seed": seed, "device": device, "task": task})
    elif model:
        raise ConfigError("With a method object, give the model to its constructor: model=load_model(...).")
    else:
        method = _named("method", choice)
    if model and not are_interchangeable(trained_for := task_of_model(model) or task, task):
        warn(f"The model was trained for task={trained_for}, not {task}. Leave task out to use that.")
    if device != "auto":
        from ...methods.geometry.devices import backend_for

        backend_for(device)  # a wrong device is bad usage, not a failure of each sample
    if isinstance(method.instance, type) or not (
        predicts(method.instance) or is_precomputed(method.instance)
    ):
        raise ConfigError(f"'{method.name}' is not a method: give an object that has predict(cloud).")
    return method


def build_transforms(choice: Mapping[str, Any] | Sequence[Transform]) -> list[Transform]:
    if not isinstance(choice, Mapping):
        if not all(map(callable, choice)):
            raise ConfigError("Give transforms as a list of objects, or as in {'thin': {'keep': 0.5}}.")
        return list(choice)
    for name, parameters in choice.items():
        if name not in _TRANSFORM_OF_NAME:
            raise ConfigError(f"There is no transform '{name}'. {choices_hint(name, _TRANSFORM_OF_NAME)}")
        if not isinstance(parameters, Mapping):
            raise ConfigError(f"Set a parameter of transforms.{name}, as in transforms.thin.keep=0.5.")
    return [
        instantiate(_TRANSFORM_OF_NAME[name], each, f"transforms.{name}") for name, each in choice.items()
    ]


def describe_transforms(transforms: Sequence[Transform]) -> Config:
    name_of_class = {owner: name for name, owner in _TRANSFORM_OF_NAME.items()}
    config: Config = {}
    for position, transform in enumerate(transforms, start=1):
        name = name_of_class.get(
            type(transform), str(getattr(transform, "__name__", type(transform).__name__))
        )
        config[f"{name}_{position}" if name in config else name] = plain(transform)
    return config


def instantiate(owner: type[T], parameters: Mapping[str, Any], key: str) -> T:
    """Calls the class. A mapping given for a field that is a dataclass becomes that dataclass."""
    accepted = inspect.signature(owner).parameters
    hidden = (
        {f.name for f in dataclasses.fields(owner) if not f.repr}
        if dataclasses.is_dataclass(owner)
        else set()
    )
    open_ended = any(each.kind is each.VAR_KEYWORD for each in accepted.values())
    for name in parameters:
        if name not in accepted and not open_ended:
            raise ConfigError(
                f"There is no setting {key}.{name}. {choices_hint(name, set(accepted) - hidden)}"
            )
    for name, each in accepted.items():
        named = each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD)
        if named and each.default is each.empty and name not in parameters:
            raise ConfigError(f"Set {key}.{name}: {owner.__name__} has no default for it.")
    arguments = dict(parameters)
    for name, value in parameters.items():
        if isinstance(value, Mapping) and dataclasses.is_dataclass(owner):
            hint: Any = get_type_hints(owner).get(name)
            if dataclasses.is_dataclass(hint):
                arguments[name] = instantiate(hint, value, f"{key}.{name}")  # type: ignore[arg-type]
    try:
        return owner(**arguments)
    except TreebenchError:
        raise
    except (TypeError, ValueError) as error:
        raise ConfigError(f"{owner.__name__} refused the settings under '{key}': {error}") from error


def _with_model(config: Config, store: str | None) -> Config:
    """Opens the model of a shipped method, which touches no file itself."""
    if not isinstance(config.get("model"), str | Path) or not config["_target_"].startswith("treebench."):
        return config
    return {**config, "model": open_model(config["model"], store) if store else load_model(config["model"])}


def _full_config(
    group: str, choice: Choice, fallback: str = "", data_root: str | Path | None = None
) -> Config:
    if not isinstance(choice, Mapping):
        return resolved(find_choice(group, choice), data_root)
    if "_target_" in choice:
        return {"name": str(choice["_target_"]).rpartition(".")[2], **choice}
    base = _full_config(group, choice.get("name", fallback), fallback, data_root)
    return {**merged(base, choice), "name": base["name"]}


def _build(group: str, config: Config, inherited: Mapping[str, Any] | None = None) -> Named[Any]:
    owner = import_class(str(config["_target_"]))
    accepted = inspect.signature(owner).parameters
    parameters = {name: value for name, value in (inherited or {}).items() if name in accepted}
    parameters |= {name: value for name, value in config.items() if name not in _NOT_PARAMETERS}
    inner = {
        name: _build("method", _with_model(_inner_method(name, value), None), inherited)
        for name, value in parameters.items()
        if isinstance(value, str | Path | Mapping) and name in accepted and _takes_a_method(accepted[name])
    }
    instance: Any = instantiate(
        owner, parameters | {name: each.instance for name, each in inner.items()}, group
    )
    record = {
        **plain(parameters),
        **describe(instance),
        **{name: each.config for name, each in inner.items()},
    }
    record |= {name: plain(config[name]) for name in ("tuned_on", "developed_on") if config.get(name)}
    return Named(str(config["name"]), instance, {"name": str(config["name"]), **record})


def _takes_a_method(parameter: inspect.Parameter) -> bool:
    return Predictor in (parameter.annotation, *get_args(parameter.annotation))


def _inner_method(task: str, choice: Choice) -> Config:
    """A parameter that holds a method is named after that method's task."""
    return _config_for_task(choice, task, shipped_config("task", task)["default_method"])


def _method_of(model: Model) -> str:
    """A shipped name or an installed method's class. Never a YAML file: a model may come from anyone."""
    if model.kind == "checkpoint":
        raise ConfigError(
            "This is the checkpoint of an unfinished training. Give the `treebench train` command again, "
            "and use the model that it prints."
        )
    if model.kind not in config_names("method") and not _is_method_class(model.kind):
        raise ConfigError(
            f"The model is of kind '{model.kind}', which is no shipped method. Give method= as in its "
            "training, such as method=my_package.MyClass."
        )
    return model.kind


def _is_method_class(path: str) -> bool:
    is_class_path = re.fullmatch(r"\w+(\.\w+)+", path) and not path.lower().endswith(YAML_SUFFIXES)
    return bool(is_class_path) and predicts(import_class(path))


def _config_for_task(choice: Choice, task: str, default: str) -> Config:
    config = _full_config("method", choice, default)
    if not any(are_interchangeable(task, each) for each in config.get("tasks", [task])):
        suited = [
            name
            for name in config_names("method")
            if task in shipped_config("method", name).get("tasks", [task])
        ]
        raise ConfigError(f"method={config['name']} is not for task={task}. {choices_hint('', suited)}")
    return config


def import_class(path: str) -> type:
    module, _, name = present_path(path).rpartition(".")
    try:
        owner = getattr(importlib.import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise ConfigError(
            f"Cannot import {path}: {error}. Install its package, or add its folder to PYTHONPATH."
        ) from error
    if not isinstance(owner, type):
        raise ConfigError(f"{path} is not a class. Name the class itself.")
    return owner


def _named_dataset(dataset: Dataset) -> Named[Dataset]:
    """A list, a subset or a transformed copy is recorded without a class, since no config can make it again."""
    if isinstance(dataset, SampleList):
        return Named("samples", dataset, {"name": "samples", "samples": list(dataset.names)})
    if not isinstance(dataset, DatasetView):
        return _named("dataset", dataset)
    source = _named_dataset(dataset.source)
    name = f"derived from {source.name.removeprefix('derived from ')}"
    changes = describe_transforms(dataset.transforms)
    return Named(
        name,
        dataset,
        {"name": name, "source": source.config, "samples": list(dataset.names), "transforms": changes},
    )


def as_settings(owner: type[T], value: T | Mapping[str, Any] | None, key: str) -> T:
    """The dataclass itself, from one, from a mapping of its fields, or from its defaults."""
    if isinstance(value, owner):
        return value
    if not isinstance(value, Mapping | None):
        raise ConfigError(f"{key}={value!r} is not valid. Give a {owner.__name__}, or a dict of its fields.")
    return instantiate(owner, value or {}, key)


def _named(group: str, instance: T) -> Named[T]:
    target = class_path(type(instance))
    shipped = {name: shipped_config(group, name) for name in config_names(group)}
    bare = [
        n
        for n, config in shipped.items()
        if config["_target_"] == target and set(config) <= set(_NOT_PARAMETERS)
    ]
    name = instance.label if is_precomputed(instance) else bare[0] if bare else type(instance).__name__
    return Named(name, instance, {"name": name, **describe(instance)})
