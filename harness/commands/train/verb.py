"""The steps of `treebench train`."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import yaml
from pydantic import Field, NonNegativeInt

from ....datasets import ConfigError, Dataset
from ....datasets.formats.atomic import writable_folder, write_text
from ....datasets.parameters import Parameters
from ....datasets.samples.dataset import digest_of
from ....datasets.samples.transforms import Transform
from ....methods import Model
from ....methods.contract import classifies_segments, learns_by_epochs, learns_from_segments
from ...config.building import Choice, DatasetChoice, as_settings, build_task
from ...config.configs import plain
from ...config.model_sources import MODEL_FILE
from ...config.suites import SuiteChoice
from ...config.tracking import Tracking
from ...console import warn
from ...core.blinding import Blinding
from ...core.fitting import fitted
from ...execution.provenance import sample_digests, versions
from ...execution.sets.loading import select_sets
from ...execution.sets.selection import SetSelection
from ...execution.settings import build_cache
from ...results.exposure import KEY, Exposure
from ...results.run_folder import new_folder
from ...results.tracking import logged_model
from ...results.tracking.tracker import Tracker
from ...results.training_folder import FORMAT_VERSION
from .choosing import build_learner
from .crown_validation import validate_crowns
from .epochs import train_by_epochs
from .segment_classifier import ONE_PLOT, report_classifier, train_classifier
from .segment_table import harvest, read_segment_table
from .sites import save_held_out, validate_by_site

_TASK_OF_SEGMENTS = "crowns"


@dataclass(frozen=True, kw_only=True, eq=False)
class Training:
    """A finished training.

    Attributes:
        model_path: Give this, or ``model_uri``, as ``model`` to ``run`` or ``predict``.
        model_uri: The logged model, also for ``mlflow.register_model`` and ``mlflow.pyfunc``; None if tracking was off.
        summary: Scores on held-out groups, and the size of the training set. For a suite, ``held_out.FIGURE`` is the
            mean over held-out sites, and ``held_out.SET.FIGURE`` that of one set.
        failures: The reason for each sample that could not be used.
    """

    model_path: Path
    model_uri: str | None
    simulated: bool
    summary: dict[str, float]
    failures: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class TrainSettings(Parameters):
    seed: NonNegativeInt
    device: str
    folds: Annotated[int, Field(ge=2)]
    keep_fields: tuple[str, ...]


def train(
    *,
    dataset: DatasetChoice | None = None,
    suite: SuiteChoice | None = None,
    segments: str | Path | None = None,
    method: object = None,
    task: Choice | None = None,
    data_root: str | Path | None = None,
    output: str | Path = "results",
    seed: int = 0,
    device: str = "auto",
    folds: int = 5,
    keep_fields: Sequence[str] = (),
    read: Mapping[str, Any] | None = None,
    transforms: Mapping[str, Any] | Sequence[Transform] = (),
    tracking: Tracking | Mapping[str, Any] | None = None,
) -> Training:
    """Fits a method on a dataset, on a table of labelled segments, or on both, and stores the model.

    The arguments are the keys of ``treebench train``. ``dataset`` may also be a list of samples. With ``suite``
    in its place, the model learns from every set, and each site is first scored by a fit on the others.
    """
    settings = TrainSettings(seed=seed, device=device, folds=folds, keep_fields=keep_fields)  # type: ignore[arg-type]
    if dataset is None and suite is None and segments is None:
        raise ConfigError(
            "Give dataset=NAME or suite=NAME, or segments=FILE for a table of labelled segments."
        )
    selection = None
    if dataset is not None or suite is not None:
        selection = select_sets(
            dataset,
            suite,
            task,
            data_root,
            read=read,
            transforms=transforms,
            keep_fields=settings.keep_fields,
            seed=settings.seed,
        )
    data = selection.joined if selection else None
    named_task = data.task if data else build_task(task or _TASK_OF_SEGMENTS)
    named = build_learner(method, named_task.name, seed=settings.seed, device=settings.device)
    learner = named.instance
    if segments is not None and not learns_from_segments(learner):
        raise ConfigError(
            f"method={named.name} does not learn from segments. Give it dataset=NAME alone, "
            "or use method=li2021."
        )
    tables = [] if segments is None else [read_segment_table(Path(segments).expanduser(), learner)]
    samples = data.dataset if data else None
    blinding = Blinding(named_task.instance, settings.keep_fields, settings.seed)
    config = {
        "task": named_task.config,
        "method": named.config,
        **(data.config if data else {}),
        "segments": None if segments is None else str(Path(segments).expanduser().absolute()),
        **plain(settings),
    }
    data_name = data.name if data else Path(str(segments)).stem
    simulated = (samples is not None and samples.simulated) or any(each["simulated"].any() for each in tables)
    facts: dict[str, Any] = {
        "simulated": simulated,
        "dataset_digest": data.digest if data else "",
        "sample_digests": sample_digests(samples) if samples else [],
        "versions": versions(),
    }

    root, tracking = writable_folder(output), as_settings(Tracking, tracking, "tracking")
    title = f"train {named.name} on {data_name}{' (simulated)' * simulated}"
    # Only the same settings on the same data find a checkpoint again.
    checkpoint = root / "checkpoints" / f"{digest_of(plain(config), facts['dataset_digest'])[:16]}.npz"
    with Tracker(tracking, root, named_task.name).started(title, config) as tracked:
        # Made only once there is something to write, so that a stopped training leaves no empty folder.
        folder = new_folder(writable_folder(root / "models"), datetime.now(UTC), f"{data_name}-{named.name}")
        failures: dict[str, str] = {}
        by_site, held_out = (
            validate_by_site(named, selection, settings.folds, settings.seed, build_cache(None, root))
            if selection and selection.is_suite
            else ({}, None)
        )
        if classifies_segments(learner):
            model, summary, failures = _train_on_segments(
                learner, tables, selection, blinding, settings, writable_folder(folder)
            )
        elif learns_by_epochs(learner):
            assert samples is not None
            model, summary = train_by_epochs(learner, samples, blinding, checkpoint, tracked, folder)
        else:
            assert samples is not None
            model, summary = (
                fitted(learner, samples, blinding).model,
                {"groups": float(len(set(samples.groups)))},
            )
        summary |= by_site
        save_held_out(held_out, writable_folder(folder))
        # What the parameters were tuned on has shaped the model too.
        learned_on = [each.as_developed_on for each in selection.sets] if selection else []
        if declared := Exposure.of(named.config.get(KEY), *learned_on).declaration:
            model = replace(model, details={**model.details, KEY: declared})
        _save(model, writable_folder(folder), config, {**facts, "summary": summary, "failures": failures})
        checkpoint.unlink(missing_ok=True)
        tags = {
            "task": named_task.name,
            "method": named.name,
            "role": "training",
            "dataset": data_name,
            "dataset_digest": facts["dataset_digest"] or digest_of(*tables),
        }
        logged = tracked.finish(folder, summary, tags, simulated=simulated)
    uri = f"runs:/{tracked.id}/{logged_model.NAME}" if logged else None
    return Training(
        model_path=folder / MODEL_FILE, model_uri=uri, simulated=simulated, summary=summary, failures=failures
    )


def _train_on_segments(
    learner: Any,
    tables: list[pd.DataFrame],
    selection: SetSelection | None,
    blinding: Blinding,
    settings: TrainSettings,
    folder: Path,
) -> tuple[Model, dict[str, float], dict[str, str]]:
    """The model, the scores of its states and of its crowns, and the samples that failed."""
    folds, seed = settings.folds, settings.seed
    if not learns_from_segments(learner):
        assert selection is not None
        samples = selection.joined.dataset
        model = fitted(learner, samples, blinding).model
        summary, held_out = validate_crowns(
            learner, lambda train: fitted(learner, train, blinding), selection, folds, seed, classify=True
        )
        if held_out:
            summary |= report_classifier(learner, pd.concat(held_out), folder)
        elif len(set(samples.groups)) < 2:
            warn(ONE_PLOT)
        return model, summary | {"groups": float(len(set(samples.groups)))}, {}

    failures: dict[str, str] = {}
    if selection:
        harvested, failures = harvest(learner, selection.joined.dataset, blinding)
        # A suite puts the set's name before each group, and a table from one set's training does not.
        in_suite = {
            group.partition("/")[2]: group for group in selection.joined.dataset.groups if selection.is_suite
        }
        tables = [*(each.assign(group=each["group"].replace(in_suite)) for each in tables), harvested]
    table = pd.concat(tables)
    trained, summary = train_classifier(learner, table, folds, seed, folder)
    if selection:
        groups = set(selection.joined.dataset.groups)

        def fit(train: Dataset) -> Any:
            return learner.fit_segments(table[~table["group"].isin(groups - set(train.groups))])

        summary |= validate_crowns(learner, fit, selection, folds, seed, classify=False)[0]
    return trained.model, summary, failures


def _save(model: Model, folder: Path, config: dict[str, Any], facts: dict[str, Any]) -> None:
    # A model is passed round, so it gets no path of the computer that made it.
    details = {**model.details, **{name: facts[name] for name in ("simulated", "sample_digests")}}
    replace(model, details={**details, "task": config["task"]["name"]}).save(folder / MODEL_FILE)
    write_text(folder / "config.yaml", yaml.safe_dump(config, sort_keys=False, allow_unicode=True))
    summary = {name: value if math.isfinite(value) else None for name, value in facts["summary"].items()}
    record = {"format_version": FORMAT_VERSION, "config": config, **facts, "summary": summary}
    write_text(folder / "training.json", json.dumps(record, indent=1))
