"""`treebench run`: scores methods and the task's baselines on the same samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, NonNegativeInt

from ..datasets import ConfigError, Dataset, InputError, transformed
from ..datasets._formats.atomic import writable_folder
from ..datasets._parameters import Parameters
from ..datasets._transforms import Transform
from ..methods import Model
from ._benchmark import Benchmark, Entrant
from ._blinding import Blinding
from ._building import (
    Choice,
    Named,
    build_dataset,
    build_method,
    build_task,
    build_task_for,
    build_transforms,
    describe_transforms,
)
from ._catalog import shipped_config
from ._configs import flattened, plain
from ._console import warn
from ._evaluation import RememberedDataset
from ._fitting import FitMode, plan_folds
from ._model_sources import open_model
from ._records import Run
from ._tracking import Tracker, Tracking, store_uri


@dataclass(frozen=True, kw_only=True)
class RunSettings(Parameters):
    seed: NonNegativeInt
    device: str
    folds: Annotated[int, Field(ge=2)]
    fit: FitMode
    baselines: bool | tuple[str, ...]
    pictures: NonNegativeInt
    keep_fields: tuple[str, ...]


def run(
    *,
    dataset: Choice | Dataset,
    method: object = None,
    model: str | Path | Model | None = None,
    task: Choice | None = None,
    train_dataset: Choice | Dataset | None = None,
    data_root: str | Path | None = None,
    output: str | Path = "results",
    seed: int = 0,
    device: str = "auto",
    folds: int = 5,
    fit: FitMode = "auto",
    baselines: bool | Sequence[str] = True,
    pictures: int = 4,
    keep_fields: Sequence[str] = (),
    transforms: Mapping[str, Any] | Sequence[Transform] = (),
    tracking: Tracking | None = None,
) -> list[Run]:
    """Scores methods on a dataset, writes the results under ``output`` and logs them to MLflow.

    ``method`` is a name, a YAML file, a config such as ``{"name": "lu2022", "device": "cpu"}``, an object with
    ``predict``, or a list of those; None is the task's default. The other arguments are the keys of
    ``treebench run``.

    Returns:
        A run for each method in the order given, then one for each baseline that was not among them.
    """
    settings = RunSettings(
        seed=seed,
        device=device,
        folds=folds,
        fit=fit,
        baselines=baselines,  # type: ignore[arg-type]
        pictures=pictures,
        keep_fields=keep_fields,  # type: ignore[arg-type]
    )
    source = build_dataset(dataset, data_root)
    named_task = build_task_for(task, source.instance)
    changes = build_transforms(transforms)
    scored = _checked(transformed(source.instance, changes, seed=settings.seed))
    train = None if train_dataset is None else build_dataset(train_dataset, data_root)
    if train is not None:
        build_task(named_task.name, train.instance.task)
    choices = list(method) if isinstance(method, list | tuple) else [method]
    tracking = tracking or Tracking()
    store = store_uri(tracking, Path(output).expanduser())
    given = None if model is None else open_model(model, store)
    methods = [
        build_method(
            each, named_task.name, seed=settings.seed, device=settings.device, model=given, store=store
        )
        for each in choices
    ]
    entrants = _entrants(
        methods, named_task.name, scored, _checked(train.instance) if train else None, settings
    )

    config = {
        "task": named_task.config,
        "dataset": source.config,
        **({"train_dataset": train.config} if train else {}),
        "transforms": describe_transforms(changes),
        **plain(settings),
    }
    folder = writable_folder(output)
    return Benchmark(
        task=named_task,
        dataset=Named(source.name, scored, source.config),
        blinding=Blinding(named_task.instance, settings.keep_fields, settings.seed),
        config=config,
        pictures=settings.pictures,
        output=folder,
        tracker=Tracker(tracking, folder, named_task.name) if tracking.enabled else None,
    ).run(entrants)


def _checked(dataset: Dataset) -> Dataset:
    if not len(dataset) or len(set(dataset.names)) != len(dataset) or len(dataset.groups) != len(dataset):
        raise InputError("A dataset needs one sample or more, each with a name of its own and a group.")
    return RememberedDataset(dataset, tuple(range(len(dataset))))


def _entrants(
    methods: list[Named[Any]], task: str, dataset: Dataset, train: Dataset | None, settings: RunSettings
) -> list[Entrant]:
    listed = (
        shipped_config("task", task)["baselines"] if settings.baselines is True else settings.baselines or ()
    )
    baselines = [build_method(name, task, seed=settings.seed, device=settings.device) for name in listed]
    everyone = methods + [each for each in baselines if all(each.config != m.config for m in methods)]
    entrants = []
    for position, method in enumerate(everyone):
        requested = position < len(methods)
        try:
            fit = settings.fit if requested else "auto"
            folds = plan_folds(method.instance, dataset, train, fit, settings.folds, settings.seed)
        except ConfigError as error:
            if requested:
                raise
            warn(f"The baseline '{method.name}' learns, and is left out. {error}")
            continue
        is_yardstick = any(method.config == each.config for each in baselines)
        entrants.append(Entrant(_label(method, everyone), method, folds, requested, is_yardstick))
    return entrants


def _label(method: Named[Any], everyone: list[Named[Any]]) -> str:
    """The name, with the parameters that differ among methods of that name."""
    namesakes = [flattened(other.config) for other in everyone if other.name == method.name]
    own = flattened(method.config)
    varied = [
        f"{key}={value}"
        for key, value in own.items()
        if key != "model_digest" and any(each.get(key) != value for each in namesakes)
    ]
    return " ".join([method.name, *varied])
