"""Drives a method's `fit_epochs`: logs its curves, keeps a checkpoint, and goes on from one."""

import copy
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ....datasets import ConfigError, Dataset, InputError
from ....datasets.arrays import Array
from ....datasets.formats.atomic import writable_folder, write_text
from ....methods import Epoch, Model
from ....methods.contract import EpochLearner
from ....methods.model import read_model
from ...core.blinding import Blinding
from ...core.fitting import readable_samples
from ...results.tracking.tracker import TrackedRun

# The scores of each epoch so far, with its number as "epoch".
Curves = list[dict[str, float]]

_CHECKPOINT_VERSION = 1
_KIND = "checkpoint"


def train_by_epochs(
    method: EpochLearner,
    samples: Dataset,
    blinding: Blinding,
    checkpoint: Path,
    tracked: TrackedRun,
    folder: Path,
) -> tuple[Model, dict[str, float]]:
    """The last epoch's model and scores. The curves also go to ``folder``."""
    writable_folder(checkpoint.parent)
    last, curves = read_checkpoint(checkpoint) if checkpoint.exists() else (None, [])
    if last:
        print(f"Resuming after epoch {last.number}. To start afresh, delete {checkpoint}", file=sys.stderr)
    for row in curves:
        _log(tracked, row, checkpoint if row is curves[-1] else None)
    for epoch in copy.deepcopy(method).fit_epochs(blinding.training_set(readable_samples(samples)), last):
        last = _checked(epoch, after=last.number if last else 0)
        scores = {name: float(value) for name, value in last.scores.items()}
        curves.append({"epoch": last.number, **scores})
        write_checkpoint(checkpoint, last, curves)
        _log(tracked, curves[-1], checkpoint)
        print(
            f"Epoch {last.number}",
            *(f"{name} {scores[name]:.4f}" for name in scores),
            sep="  ",
            file=sys.stderr,
        )
    if last is None:
        raise ConfigError(
            f"{type(method).__name__}.fit_epochs yielded nothing. Yield an Epoch after each pass."
        )
    write_text(
        writable_folder(folder) / "epochs.csv", pd.DataFrame(curves).to_csv(index=False, lineterminator="\n")
    )
    groups = len(last.model.training_groups or set(samples.groups))
    return last.model, {"groups": float(groups), "epochs": float(last.number), **_scores(curves[-1])}


def write_checkpoint(path: Path, epoch: Epoch, curves: Curves) -> None:
    """A model file of its own kind, which holds the model, the state and the curves."""
    model = epoch.model
    parts = {"model": model.arrays, "state": epoch.state}
    arrays = {f"{part}.{name}": np.asarray(each) for part in parts for name, each in parts[part].items()}
    details = {
        "checkpoint_version": _CHECKPOINT_VERSION,
        "curves": curves,
        "model_kind": model.kind,
        "model_details": model.details,
    }
    replace(model, kind=_KIND, arrays=arrays, details=details).save(path)


def read_checkpoint(path: Path) -> tuple[Epoch, Curves]:
    advice = "Delete it to train from the start."
    try:
        stored = read_model(path, None)
        details = stored.details
        newer = details["checkpoint_version"] > _CHECKPOINT_VERSION
    except (InputError, KeyError) as error:
        raise InputError(f"Cannot read the checkpoint {path}. {advice}") from error
    if newer:
        raise InputError(f"A newer treebench wrote the checkpoint {path}. Upgrade to go on from it. {advice}")

    def part(prefix: str) -> dict[str, Array]:
        return {
            name.removeprefix(prefix): each for name, each in stored.arrays.items() if name.startswith(prefix)
        }

    curves = details["curves"]
    model = replace(
        stored, kind=details["model_kind"], arrays=part("model."), details=details["model_details"]
    )
    return Epoch(
        number=curves[-1]["epoch"], scores=_scores(curves[-1]), model=model, state=part("state.")
    ), curves


def _checked(epoch: object, after: int) -> Epoch:
    if not (isinstance(epoch, Epoch) and isinstance(epoch.model, Model)):
        raise ConfigError("fit_epochs must yield treebench.methods.Epoch objects, each with a Model.")
    if epoch.number <= after:
        raise ConfigError(
            f"fit_epochs yielded epoch {epoch.number} after {after}. Count from 1, or from resume.number + 1."
        )
    return replace(epoch, number=int(epoch.number))


def _scores(row: dict[str, float]) -> dict[str, float]:
    return {name: value for name, value in row.items() if name != "epoch"}


def _log(tracked: TrackedRun, row: dict[str, float], checkpoint: Path | None) -> None:
    # The prefix keeps the curves apart from the summary, which MLflow gets at step 0.
    values = {f"epoch.{name}": value for name, value in _scores(row).items()}
    tracked.log_step(values, int(row["epoch"]), checkpoint)
