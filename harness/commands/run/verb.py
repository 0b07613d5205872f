"""`treebench run`: scores methods and the task's baselines on the same samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, NonNegativeInt

from ....datasets import ConfigError, Dataset, InputError
from ....datasets.formats.atomic import writable_folder
from ....datasets.parameters import Parameters
from ....datasets.samples.transforms import Transform
from ....methods import Model
from ...config.building import (
    Choice,
    Named,
    as_settings,
    build_method,
)
from ...config.catalog import shipped_config
from ...config.configs import flattened, plain
from ...config.model_sources import open_model
from ...config.tracking import Tracking, store_uri
from ...console import reason, warn
from ...core.blinding import Blinding
from ...core.fitting import FitMode, plan_folds
from ...core.suitability.faults import warn_of_faults
from ...execution.evaluator import Evaluator
from ...execution.labelled_data import LabelledData, labelled_data
from ...execution.settings import build_cache, build_executor
from ...results.run_folder import Run
from ...results.tracking.tracker import Tracker
from .benchmark import Benchmark, Entrant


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
    read: Mapping[str, Any] | None = None,
    transforms: Mapping[str, Any] | Sequence[Transform] = (),
    tracking: Tracking | Mapping[str, Any] | None = None,
    executor: Choice | None = None,
    cache: Mapping[str, Any] | None = None,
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
        baselines=(baselines,) if isinstance(baselines, str) else baselines,  # type: ignore[arg-type]
        pictures=pictures,
        keep_fields=keep_fields,  # type: ignore[arg-type]
    )
    workers, memory = build_executor(executor), build_cache(cache, output)
    data = labelled_data(
        dataset, task, data_root, read=read, transforms=transforms, seed=settings.seed, cache=memory
    )
    task_name = data.task.name
    train = (
        None if train_dataset is None else labelled_data(train_dataset, task_name, data_root, cache=memory)
    )
    choices = list(method) if isinstance(method, list | tuple) else [method]
    tracking = as_settings(Tracking, tracking, "tracking")
    store = store_uri(tracking, Path(output).expanduser())
    given = None if model is None else open_model(model, store)
    methods = [
        build_method(each, task_name, seed=settings.seed, device=settings.device, model=given, store=store)
        for each in choices
    ]
    entrants = _entrants(methods, task_name, data.dataset, train.dataset if train else None, settings)
    blinding = Blinding(data.task.instance, settings.keep_fields, settings.seed)
    require_a_usable_sample(data, blinding)

    config = {
        **data.config,
        **({"train_dataset": train.config["dataset"]} if train else {}),
        **plain(settings),
    }
    folder = writable_folder(output)
    tracker = Tracker(tracking, folder, task_name)
    with Evaluator(data, blinding, workers, memory) as evaluator:
        benchmark = Benchmark(
            data=data,
            evaluator=evaluator,
            config=config,
            pictures=settings.pictures,
            output=folder,
            tracker=tracker,
        )
        return benchmark.run(entrants)


def require_a_usable_sample(data: LabelledData, blinding: Blinding) -> None:
    """If no sample can be scored, the description is wrong, and no method should be blamed for it."""
    errors = []
    for index in range(len(data.dataset)):
        try:
            sample = data.dataset[index]
            data.task.instance.protocol(sample.reference)
            blinding.hide(sample.cloud)
        except Exception as error:
            errors.append(error)
        else:
            # One sample speaks for all, since they share their reading options.
            warn_of_faults(blinding.task, sample.cloud, f"'{sample.name}' of '{data.name}'")
            return
    first = errors[0]
    raise InputError(f"No sample of '{data.name}' can be scored. The first: {reason(first)}") from first


def _entrants(
    methods: list[Named[Any]], task: str, dataset: Dataset, train: Dataset | None, settings: RunSettings
) -> list[Entrant]:
    listed = (
        shipped_config("task", task)["baselines"] if settings.baselines is True else settings.baselines or ()
    )
    baselines = [build_method(name, task, seed=settings.seed, device=settings.device) for name in listed]
    everyone = methods + [each for each in baselines if all(each.config != m.config for m in methods)]
    entrants: list[Entrant] = []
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
        is_baseline = any(method.config == each.config for each in baselines)
        in_sweep = sum(type(each.instance) is type(method.instance) for each in everyone) > 1
        label = _label(method, everyone)
        if any(entrant.label == label for entrant in entrants):
            label += f" #{position + 1}"
        entrants.append(Entrant(label, method, folds, requested, is_baseline, in_sweep))
    if train is not None and not any(fold.train for entrant in entrants for fold in entrant.folds):
        raise ConfigError("No method here is fitted, so train_dataset would do nothing. Leave it out.")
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
