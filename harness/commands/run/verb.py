"""`treebench run`: scores methods and the task's baselines on the same samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, NonNegativeInt

from ....datasets import ConfigError
from ....datasets.formats.atomic import writable_folder
from ....datasets.parameters import Parameters
from ....datasets.samples.transforms import Transform
from ....methods import Model
from ...config.building import Choice, DatasetChoice, Named, as_settings, build_method
from ...config.catalog import shipped_config
from ...config.configs import plain
from ...config.implied import with_task_of
from ...config.model_sources import open_model
from ...config.suites import SuiteChoice
from ...config.tracking import Tracking, store_uri
from ...core.fitting import FitMode
from ...execution.evaluator import Evaluator
from ...execution.labelled_data import labelled_data
from ...execution.sets.loading import require_usable_sets, select_sets, warn_of_one_site
from ...execution.settings import build_cache, build_executor
from ...results.run_folder import Run
from ...results.tracking.tracker import Tracker
from ..tune.variants import with_fields, with_parameters
from .benchmark import Benchmark
from .entrants import Entrant, line_up
from .suite_record import record_matrix


@dataclass(frozen=True, kw_only=True)
class RunSettings(Parameters):
    seed: NonNegativeInt
    device: str
    folds: Annotated[int, Field(ge=2)]
    fit: FitMode
    baselines: bool | tuple[str, ...]
    pictures: NonNegativeInt
    keep_fields: tuple[str, ...]
    keep_predictions: bool
    trials: NonNegativeInt


def run(
    *,
    dataset: DatasetChoice | None = None,
    suite: SuiteChoice | None = None,
    method: object = None,
    model: str | Path | Model | None = None,
    task: Choice | None = None,
    train_dataset: DatasetChoice | None = None,
    data_root: str | Path | None = None,
    output: str | Path = "results",
    seed: int = 0,
    device: str = "auto",
    folds: int = 5,
    fit: FitMode = "auto",
    baselines: bool | Sequence[str] = True,
    trials: int = 0,
    search: Mapping[str, Any] | None = None,
    pictures: int = 4,
    keep_predictions: bool = False,
    keep_fields: Sequence[str] = (),
    read: Mapping[str, Any] | None = None,
    transforms: Mapping[str, Any] | Sequence[Transform] = (),
    tracking: Tracking | Mapping[str, Any] | None = None,
    executor: Choice | None = None,
    cache: Mapping[str, Any] | None = None,
) -> list[Run]:
    """Scores methods on a dataset or a suite, writes the results under ``output`` and logs them to MLflow.

    ``method`` is a name, a YAML file, a config such as ``{"name": "lu2022", "device": "cpu"}``, an object with
    ``predict``, or a list of those; None is the task's default. The other arguments are the keys of
    ``treebench run``.

    Returns:
        A run for each method in the order given, then one for each baseline that was not among them.
        A suite gives these for each set. With ``trials``, the tuned runs follow in the same order.
    """
    settings = RunSettings(
        seed=seed,
        device=device,
        folds=folds,
        fit=fit,
        baselines=(baselines,) if isinstance(baselines, str) else baselines,  # type: ignore[arg-type]
        pictures=pictures,
        keep_fields=keep_fields,  # type: ignore[arg-type]
        keep_predictions=keep_predictions,
        trials=trials,
    )
    workers, memory = build_executor(executor), build_cache(cache, output)
    tracking = as_settings(Tracking, tracking, "tracking")
    store = store_uri(tracking, Path(output).expanduser())
    given = None if model is None else open_model(model, store)
    selection = select_sets(
        dataset,
        suite,
        with_task_of(task, given) if suite is None else task,
        data_root,
        read=read,
        transforms=transforms,
        keep_fields=settings.keep_fields,
        seed=settings.seed,
        cache=memory,
    )
    task_name = selection.joined.task.name
    train = (
        None if train_dataset is None else labelled_data(train_dataset, task_name, data_root, cache=memory)
    )
    build = partial(build_method, task=task_name, seed=settings.seed, device=settings.device, store=store)
    choices = list(method) if isinstance(method, list | tuple) else [method]
    methods = [build(each, model=given) for each in choices]
    listed = (
        shipped_config("task", task_name)["baselines"] if settings.baselines is True else settings.baselines
    )
    entrants = line_up(
        methods,
        [build(name) for name in listed or ()],
        selection,
        train,
        fit=settings.fit,
        folds=settings.folds,
        seed=settings.seed,
    )

    def rebuild(untuned: Named[Any], setting: Mapping[str, Any]) -> Named[Any]:
        if any(untuned.instance is each for each in choices):
            return build(with_fields(untuned.instance, setting))
        own = given if any(untuned is each for each in methods) else None
        return build(with_parameters(untuned.config, setting), model=own)

    tunings: list[Callable[[Sequence[Evaluator]], Entrant]] = []
    if settings.trials:
        from .budget import planned_tunings  # Optuna is slow to import

        tunings = planned_tunings(
            entrants,
            selection,
            search or {},
            rebuild,
            trials=settings.trials,
            folds=settings.folds,
            seed=settings.seed,
        )
    elif search:
        raise ConfigError("search= does nothing without trials=N. Give both, or neither.")
    require_usable_sets(selection)
    if tunings or any(entrant.cross_validated for entrant in entrants):
        warn_of_one_site(selection)

    recorded = {"train_dataset": train.config["dataset"]} if train else {}
    recorded |= {key: value for key, value in plain(settings).items() if key != "trials"}
    folder = writable_folder(output)
    tracker = Tracker(tracking, folder, task_name)
    with selection.evaluators(workers, memory) as evaluators:
        benchmarks = [
            Benchmark(
                selection=selection,
                position=position,
                evaluator=evaluator,
                settings=recorded,
                pictures=settings.pictures,
                keep_predictions=settings.keep_predictions,
                output=folder,
                tracker=tracker,
            )
            for position, evaluator in enumerate(evaluators)
        ]
        runs = [each for benchmark in benchmarks for each in benchmark.run(entrants)]
        tuned = [tuning(evaluators) for tuning in tunings]
        runs += [each for benchmark in benchmarks for each in benchmark.run(tuned)]
    if selection.is_suite:
        record_matrix(
            runs, {**selection.joined.config, **recorded, "trials": settings.trials}, folder, tracker
        )
    return runs
