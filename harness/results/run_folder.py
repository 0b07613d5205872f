"""A run as plain files."""

import json
import math
import re
import uuid
from dataclasses import dataclass, fields
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from ...datasets import InputError
from ...datasets.formats.atomic import write_text
from .comparison.spreadsheets import guarded_csv, unguarded

FORMAT_VERSION = 3

_NOT_IN_JSON = ("samples", "folder")
_TEXT_COLUMNS = ("dataset", "sample", "group", "error")


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """One method's scores on one dataset.

    Attributes:
        method: The method's name, with the parameters that set it apart in a sweep.
        is_baseline: It ran only because the task lists it as a baseline.
        protocol: How predictions were matched to the reference.
        config: Every setting, defaults included.
        summary: A bare metric name is the mean over samples; ``pooled_`` marks a score of the summed counts.
        samples: One row per sample, with its scores, counts, cost and error.
        folder: Where the files are.
        site: The source of the dataset. Empty in a run from before there were suites.
        met_site: The method was developed, fitted or tuned on data of that site, be it on other groups.
        suite: If it ran in one: its ``name``, ``split``, ``digest`` and ``sets``, the sets ``left_out`` with the
            reason, and whether the method ``learned_on_other_sites``.
        choices: If it was tuned with ``trials``: each fold's ``held_out`` groups or site, and the ``parameters``
            chosen without them.
    """

    task: str
    dataset: str
    method: str
    is_baseline: bool
    simulated: bool
    protocol: str
    dataset_digest: str
    started: str
    config: dict[str, Any]
    versions: dict[str, str]
    summary: dict[str, float]
    samples: pd.DataFrame
    folder: Path
    site: str = ""
    met_site: bool = False
    suite: dict[str, Any] | None = None
    choices: list[dict[str, Any]] | None = None


def new_folder(parent: Path, started: datetime, label: str) -> Path:
    return parent / f"{started:%Y%m%d-%H%M%S}-{file_name(label)}-{uuid.uuid4().hex[:6]}"


def file_name(text: str) -> str:
    return re.sub(r"[^\w.-]+", "_", text)[:60].rstrip(".")  # Windows would drop a last dot


def save_run(run: Run) -> None:
    run.folder.mkdir(parents=True, exist_ok=True)
    write_text(run.folder / "config.yaml", yaml.safe_dump(run.config, sort_keys=False, allow_unicode=True))
    write_text(run.folder / "samples.csv", guarded_csv(run.samples))
    record = {field.name: getattr(run, field.name) for field in fields(run) if field.name not in _NOT_IN_JSON}
    record["summary"] = {name: value if math.isfinite(value) else None for name, value in run.summary.items()}
    # Last, so that a folder with a run.json is whole.
    write_text(run.folder / "run.json", json.dumps({"format_version": FORMAT_VERSION, **record}, indent=1))


def load_run(folder: str | Path) -> Run:
    """Opens the folder of a run that this or an earlier release wrote."""
    folder = Path(folder)
    try:
        record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        if (version := record.pop("format_version")) > FORMAT_VERSION:
            raise InputError(f"A newer treebench wrote {folder}. Upgrade to open it.")
        samples = read_samples(folder / "samples.csv")
        samples = unguarded(samples) if version > 1 else samples
        record["summary"] = {
            name: math.nan if value is None else value for name, value in record["summary"].items()
        }
        return Run(**record, samples=samples, folder=folder)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{folder} is not a whole run ({error}). Give a folder from OUTPUT/runs.") from None


def read_samples(path: Path) -> pd.DataFrame:
    # Names such as "007" and "NA" stay text.
    blanks = {name: [""] for name in pd.read_csv(path, nrows=0) if name not in _TEXT_COLUMNS}
    return pd.read_csv(path, dtype=dict.fromkeys(_TEXT_COLUMNS, str), keep_default_na=False, na_values=blanks)
