"""A tuning as plain files."""

import json
import math
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import yaml

from ...datasets import InputError
from ...datasets.formats.atomic import write_text
from ..config.configs import escaped
from .comparison.spreadsheets import guarded_csv, unguarded
from .run_folder import read_samples

if TYPE_CHECKING:
    from optuna import Study

FORMAT_VERSION = 2

_NOT_IN_JSON = ("trials", "samples", "folder")


@dataclass(frozen=True, kw_only=True, eq=False)
class Tuning:
    """A search of one method's parameters on one dataset, or on a suite.

    Attributes:
        direction: "maximize" or "minimize".
        summary: Held-out figures, named ``tuned.FIGURE`` and ``untuned.FIGURE``. These are the ones to cite.
            For a suite each is the mean over sites, and ``tuned.SET.FIGURE`` is that of one set.
        folds: For each fold its ``held_out`` groups or site, the ``parameters`` chosen without them, and both scores.
        best: The method's config with the parameters chosen on all groups, as in ``best.yaml``.
        importance: Each parameter's share in what sets the best trials apart. Empty under ten scored trials.
        trials: The search on all groups. Its values chose ``best``, so the best of them flatters it.
        samples: The held-out scores of each sample, in one row with ``tuned`` true and one with it false.
            For a suite, ``dataset`` names the sample's set.
    """

    name: str
    task: str
    dataset: str
    method: str
    metric: str
    direction: str
    simulated: bool
    protocol: str
    dataset_digest: str
    config: dict[str, Any]
    versions: dict[str, str]
    summary: dict[str, float]
    folds: list[dict[str, Any]]
    best: dict[str, Any]
    importance: dict[str, float]
    trials: pd.DataFrame
    samples: pd.DataFrame
    folder: Path


def save_tuning(tuning: Tuning, studies: Sequence["Study"]) -> None:
    folder = tuning.folder
    folder.mkdir(parents=True, exist_ok=True)
    write_text(folder / "trials.csv", guarded_csv(tuning.trials))
    write_text(folder / "samples.csv", guarded_csv(tuning.samples))
    write_text(
        folder / "best.yaml", yaml.safe_dump(_literal(tuning.best), sort_keys=False, allow_unicode=True)
    )
    write_text(folder / "study.log", _journal(studies))
    record = {
        each.name: getattr(tuning, each.name) for each in fields(tuning) if each.name not in _NOT_IN_JSON
    }
    # JSON has no NaN.
    record = json.loads(json.dumps(record), parse_constant=lambda _: None)
    # Last, so that a folder with a tuning.json is whole.
    write_text(folder / "tuning.json", json.dumps({"format_version": FORMAT_VERSION, **record}, indent=1))


def load_tuning(folder: Path) -> Tuning:
    try:
        record = json.loads((folder / "tuning.json").read_text(encoding="utf-8"))
        if record.pop("format_version") > FORMAT_VERSION:
            raise InputError(f"A newer treebench wrote {folder}. Upgrade to open it.")
        record["summary"] = {k: math.nan if v is None else v for k, v in record["summary"].items()}
        trials, samples = (unguarded(read_samples(folder / f"{name}.csv")) for name in ("trials", "samples"))
        return Tuning(**record, trials=trials, samples=samples, folder=folder)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{folder} is not a whole tuning ({error}). Give one from OUTPUT/tunings.") from None


def chosen_parameters(tuning: Tuning) -> dict[str, Any]:
    return {name: parameter_of(tuning.best, name) for name in tuning.config["search"]}


def parameter_of(method: Mapping[str, Any], name: str) -> Any:
    """A dotted name reaches into the method's parts."""
    value: Any = method
    for part in name.split("."):
        value = value.get(part) if isinstance(value, Mapping) else None
    return value


def _literal(value: Any) -> Any:
    """Text in a method's file would otherwise be open to interpolation."""
    if isinstance(value, dict):
        return {key: _literal(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_literal(item) for item in value]
    return escaped(value) if isinstance(value, str) else value


def _journal(studies: Sequence["Study"]) -> str:
    import optuna
    from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock, JournalStorage

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "study.log"
        storage = JournalStorage(JournalFileBackend(str(path), JournalFileOpenLock(str(path))))
        for study in studies:
            copy = optuna.create_study(
                storage=storage, study_name=study.study_name, direction=study.direction
            )
            copy.add_trials(study.trials)
        return path.read_text(encoding="utf-8")
