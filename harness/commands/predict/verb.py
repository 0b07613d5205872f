"""`treebench predict`: runs one method on unlabelled files."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import NonNegativeInt

from ....datasets import ConfigError, InputError, PointCloud, ReadOptions, Trees
from ....datasets.formats.atomic import writable_folder, write_text
from ....datasets.formats.exports.gltf import write_scene
from ....datasets.formats.exports.laz import check_writable
from ....datasets.formats.reading import read_scan
from ....datasets.parameters import Parameters
from ....methods import Model
from ....methods.inventory.scene import plant_scene
from ...config.building import (
    Choice,
    DatasetChoice,
    as_settings,
    build_dataset,
    build_method,
    build_task,
)
from ...config.configs import Config, plain
from ...config.implied import with_task_of
from ...config.model_sources import open_model
from ...config.tracking import Tracking, store_uri
from ...console import reason, warn, with_progress
from ...core.blinding import Blinding
from ...core.fitting import fitted
from ...core.plots.job import Job, outcome_of
from ...core.plots.outcome import Outcome, output_suffixes
from ...execution.provenance import versions
from ...tasks.task import with_suffix
from .inputs import Inputs, list_inputs
from .output_names import RECEIPT_SUFFIX, output_stems
from .plot_keys import PlotKeys, job_for, tree_methods_for

_RECEIPT_VERSION = 1
_SCENE_SUFFIX = ".glb"


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """What became of one input: the files written and a few words on the result, or why it failed."""

    input: Path
    files: tuple[Path, ...] = ()
    description: str = ""
    error: str = ""


@dataclass(frozen=True, kw_only=True)
class PredictSettings(Parameters):
    seed: NonNegativeInt
    device: str
    pictures: NonNegativeInt
    keep_fields: tuple[str, ...]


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
    tracking: Tracking | Mapping[str, Any] | None = None,
) -> list[Prediction]:
    """Runs a method on files, or on each cloud in a folder, and writes the results into ``output``.

    The arguments are the keys of ``treebench predict``. A file that fails is reported and the rest go on;
    if no file can be used at all, ``InputError`` is raised. For points in memory, see ``apply``.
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
    )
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
    suffixes = [
        *output_suffixes(named_task.instance, tree_models=keys.tree_models, tree_clouds=keys.tree_clouds),
        ".png",
    ]
    if named_task.name == "inventory":  # claimed even without a scene, since a later run may add one
        suffixes.append(_SCENE_SUFFIX)
    stems = output_stems(inputs, writable_folder(output), suffixes)
    blinding = Blinding(named_task.instance, settings.keep_fields, settings.seed)
    ready = fitted(named.instance, train.instance, blinding) if train else named.instance
    job = job_for(named_task.name, ready, blinding, keys, helpers)
    config = {"task": named_task.config, "method": named.config, "read": plain(read), **plain(settings)}
    config |= plain(keys)
    if train:
        config["train_dataset"] = train.config
    if helpers.of_task:
        config["tree_methods"] = {name: each.config for name, each in helpers.of_task.items()}
    if keys.scene:
        config["scene_methods"] = config["tree_methods"]

    predictions: list[Prediction] = []
    unusable = 0
    for path, stem in with_progress(zip(inputs, stems, strict=True), len(inputs), named.name):
        try:
            draw = len(predictions) < settings.pictures
            predictions.append(_predict_file(path, stem, job, read, config, draw=draw, scene=keys.scene))
        except ConfigError:
            raise
        except Exception as error:
            message = reason(error)
            predictions.append(
                Prediction(input=path, error=message if str(path) in message else f"{path}: {message}")
            )
            unusable += isinstance(error, InputError)
    if unusable == len(inputs):
        raise InputError("\n".join(prediction.error for prediction in predictions))
    return predictions


def _predict_file(
    path: Path, stem: Path, job: Job, read: ReadOptions, config: Config, *, draw: bool, scene: bool
) -> Prediction:
    task = job.blinding.task
    scan = read_scan(path, read)
    if ".laz" in task.output_suffixes or job.tree_clouds:
        check_writable(path, scan)
    outcome = outcome_of(job, scan, str(path))
    receipt = {
        "format_version": _RECEIPT_VERSION,
        "input": str(path.resolve()),
        "notes": plain(outcome.result.notes),
        "config": config,
        "versions": versions(),
    }
    # First, since it claims the name: a rerun after an interruption then replaces its own files.
    write_text(with_suffix(stem, RECEIPT_SUFFIX), json.dumps(receipt, indent=1, ensure_ascii=False))
    files = [*outcome.export(scan, stem), with_suffix(stem, RECEIPT_SUFFIX)]
    description = f"{len(scan.cloud):,} points, {outcome.describe()}"
    if draw:
        from ...tasks.canvas import save_figure

        files.append(with_suffix(stem, ".png"))
        title = f"{config['method']['name']} on {path.name}: {description}"
        save_figure(task.draw(scan.cloud, outcome.shown, None, title), files[-1])
    if scene:
        files += _export_scene(scan.cloud, outcome, with_suffix(stem, _SCENE_SUFFIX))
    return Prediction(input=path, files=tuple(files), description=description)


def _export_scene(cloud: PointCloud, outcome: Outcome, path: Path) -> list[Path]:
    assert isinstance(outcome.result, Trees)
    scene = plant_scene(cloud, outcome.result, outcome.trees)
    if not scene.trees and not len(scene.ground.faces):
        warn(f"{path.name} is not written: there is neither a tree nor a terrain to show.")
        return []
    write_scene(path, scene, cloud.frame)
    return [path]
