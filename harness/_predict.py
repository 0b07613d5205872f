"""`treebench predict`: runs one method on unlabelled files."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import NonNegativeInt

from ..datasets import ConfigError, Dataset, InputError, ReadOptions
from ..datasets._formats.atomic import writable_folder, write_text
from ..datasets._formats.reading import read_scan
from ..datasets._parameters import Parameters
from ..methods import Model
from ._blinding import Blinding
from ._building import Choice, as_settings, build_dataset, build_method, build_task
from ._configs import Config, plain
from ._console import reason, with_progress
from ._fitting import fitted
from ._model_sources import open_model
from ._output_names import RECEIPT_SUFFIX, list_inputs, output_stems
from ._provenance import versions
from ._tasks.task import with_suffix
from ._tracking import Tracking, store_uri

_RECEIPT_VERSION = 1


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
    task: Choice,
    input: str | Path,
    output: str | Path,
    method: object = None,
    model: str | Path | Model | None = None,
    train_dataset: Choice | Dataset | None = None,
    data_root: str | Path | None = None,
    read: ReadOptions | Mapping[str, Any] | None = None,
    seed: int = 0,
    device: str = "auto",
    pictures: int = 20,
    keep_fields: Sequence[str] = (),
    tracking: Tracking | Mapping[str, Any] | None = None,
) -> list[Prediction]:
    """Runs a method on a file, or on each cloud in a folder, and writes the results into ``output``.

    The arguments are the keys of ``treebench predict``. A file that fails is reported and the rest go on;
    if no file can be used at all, ``InputError`` is raised.
    """
    settings = PredictSettings(seed=seed, device=device, pictures=pictures, keep_fields=keep_fields)  # type: ignore[arg-type]
    read = as_settings(ReadOptions, read, "read")
    train = None if train_dataset is None else build_dataset(train_dataset, data_root)
    named_task = build_task(task, train.instance.task if train else None)
    store = store_uri(as_settings(Tracking, tracking, "tracking"), Path("results"))
    given = None if model is None else open_model(model, store)
    named = build_method(
        method, named_task.name, seed=settings.seed, device=settings.device, model=given, store=store
    )
    inputs = list_inputs(Path(input).expanduser().absolute())
    stems = output_stems(inputs, writable_folder(output), (*named_task.instance.output_suffixes, ".png"))
    blinding = Blinding(named_task.instance, settings.keep_fields, settings.seed)
    ready = fitted(named.instance, train.instance, blinding) if train else named.instance
    config = {"task": named_task.config, "method": named.config, "read": plain(read), **plain(settings)}
    if train:
        config["train_dataset"] = train.config

    predictions: list[Prediction] = []
    unusable = 0
    for path, stem in with_progress(zip(inputs, stems, strict=True), len(inputs), named.name):
        try:
            predictions.append(
                _predict_file(
                    path, stem, ready, blinding, read, config, draw=len(predictions) < settings.pictures
                )
            )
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
    path: Path, stem: Path, method: Any, blinding: Blinding, read: ReadOptions, config: Config, *, draw: bool
) -> Prediction:
    task = blinding.task
    scan = read_scan(path, read)
    result = blinding.predict(method, scan.cloud)
    receipt = {
        "format_version": _RECEIPT_VERSION,
        "input": str(path.resolve()),
        "notes": plain(result.notes),
        "config": config,
        "versions": versions(),
    }
    # First, since it claims the name: a rerun after an interruption then replaces its own files.
    write_text(with_suffix(stem, RECEIPT_SUFFIX), json.dumps(receipt, indent=1, ensure_ascii=False))
    files = [*task.export(scan, result, stem), with_suffix(stem, RECEIPT_SUFFIX)]
    description = f"{len(scan.cloud):,} points, {task.describe(result)}"
    if draw:
        from ._pictures.canvas import save_figure

        files.append(with_suffix(stem, ".png"))
        title = f"{config['method']['name']} on {path.name}: {description}"
        save_figure(task.draw(scan.cloud, result, None, title), files[-1])
    return Prediction(input=path, files=tuple(files), description=description)
