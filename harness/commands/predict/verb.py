"""`treebench predict`: runs one method on unlabelled files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import NonNegativeInt

from ....datasets import ConfigError, ReadOptions
from ....datasets.formats.atomic import writable_folder
from ....datasets.parameters import Parameters
from ....methods import Model
from ...config.building import (
    Choice,
    DatasetChoice,
    as_settings,
    build_dataset,
    build_method,
    build_task,
)
from ...config.configs import plain
from ...config.implied import with_task_of
from ...config.model_sources import open_model
from ...config.tracking import Tracking, store_uri
from ...core.blinding import Blinding
from ...core.fitting import fitted
from ...core.plots.job import Job
from ...core.plots.outcome import output_suffixes
from .files import SCENE_SUFFIX, predict_files
from .inputs import Inputs, list_inputs
from .order import Order, executor_for, setting_of
from .plot_keys import PlotKeys, SurveyKeys, job_for, tree_methods_for
from .receipts import Prediction


@dataclass(frozen=True, kw_only=True)
class PredictSettings(Parameters):
    seed: NonNegativeInt
    device: str
    pictures: NonNegativeInt
    keep_fields: tuple[str, ...]
    resume: bool


def predict(
    *,
    task: Choice | None = None,
    input: Inputs,
    output: str | Path | None = None,
    method: object = None,
    model: str | Path | Model | None = None,
    train_dataset: DatasetChoice | None = None,
    data_root: str | Path | None = None,
    read: ReadOptions | Mapping[str, Any] | None = None,
    seed: int = 0,
    device: str = "auto",
    pictures: int = 20,
    keep_fields: Sequence[str] = (),
    plot: bool | Literal["auto"] = "auto",
    tree_ids: str | int | None = None,
    tree_models: bool = False,
    tree_clouds: bool = False,
    tree_methods: Mapping[str, object] | None = None,
    plot_area_m2: float | None = None,
    scene: bool = False,
    scene_methods: Mapping[str, object] | None = None,
    survey: bool = False,
    chunk_m: float | None = None,
    buffer_m: float | None = None,
    executor: Choice | None = None,
    resume: bool = True,
    tracking: Tracking | Mapping[str, Any] | None = None,
) -> list[Prediction]:
    """Runs a method on files, or on each cloud in a folder, and writes the results into ``output``.

    The arguments are the keys of ``treebench predict``. A file that fails is reported and the rest go on;
    if no file can be used at all, ``InputError`` is raised. For points in memory, see ``apply``.
    With ``survey``, a last ``Prediction`` follows those of the tiles, for the files that cover them all.
    """
    if not isinstance(input, str | Path):
        list_inputs(input)  # points in memory get their advice before anything else is asked for
    if output is None:
        raise ConfigError("Give output=FOLDER. To get a result without files, use treebench.harness.apply.")
    settings = PredictSettings(
        seed=seed,
        device=device,
        pictures=pictures,
        keep_fields=keep_fields,  # type: ignore[arg-type]
        resume=resume,
    )
    area = SurveyKeys(survey=survey, chunk_m=chunk_m, buffer_m=buffer_m)
    keys = PlotKeys(
        plot=plot,
        tree_ids=tree_ids,
        tree_models=tree_models,
        tree_clouds=tree_clouds,
        plot_area_m2=plot_area_m2,
        scene=scene,
    )
    read = as_settings(ReadOptions, read, "read")
    train = None if train_dataset is None else build_dataset(train_dataset, data_root)
    store = store_uri(as_settings(Tracking, tracking, "tracking"), Path("results"))
    given = None if model is None else open_model(model, store)
    implied = train.instance.task if train else None
    named_task = build_task(task if implied else with_task_of(task, given, method), implied)
    named = build_method(
        method, named_task.name, seed=settings.seed, device=settings.device, model=given, store=store
    )
    keys.check(named_task.name, named.instance)
    area.check(named_task.name, keys)
    helpers = tree_methods_for(
        named_task.name,
        keys,
        tree_methods,
        scene_methods,
        seed=settings.seed,
        device=settings.device,
        store=store,
    )
    inputs = list_inputs(input)
    config = {"task": named_task.config, "method": named.config, "read": plain(read), **plain(settings)}
    config |= plain(keys) | plain(area)
    if train:
        config["train_dataset"] = train.config
    if helpers.of_task:
        config["tree_methods"] = {name: each.config for name, each in helpers.of_task.items()}
    if keys.scene:
        config["scene_methods"] = config["tree_methods"]

    def job() -> Job:
        blinding = Blinding(named_task.instance, settings.keep_fields, settings.seed)
        ready = fitted(named.instance, train.instance, blinding) if train else named.instance
        return job_for(named_task.name, ready, blinding, keys, helpers)

    methods = [each.instance for each in (named, *helpers.of_task.values())]
    order = Order(
        inputs=inputs,
        executor=executor_for(executor, inputs, methods, area.survey),
        output=writable_folder(output),
        job=job,
        read=read,
        config=config,
        setting=setting_of(config, methods, train.instance if train else None),
        pictures=settings.pictures,
        resume=settings.resume,
    )
    if area.survey:
        from .surveys import predict_survey

        return predict_survey(order, area.chunk_m, area.buffer_m)
    suffixes = output_suffixes(
        named_task.instance, tree_models=keys.tree_models, tree_clouds=keys.tree_clouds
    )
    # Claimed even without a scene, since a later run may add one.
    return predict_files(order, [*suffixes, ".png", *[SCENE_SUFFIX] * (named_task.name == "inventory")])
