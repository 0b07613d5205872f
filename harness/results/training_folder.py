"""What `treebench train` stores beside a model."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...datasets import InputError

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True, eq=False)
class StoredTraining:
    """``confusion`` has the held-out segments, with a row for each true state. ``epochs`` has a row for each."""

    method: str
    data: str
    simulated: bool
    config: dict[str, Any]
    summary: dict[str, float]
    failures: dict[str, str]
    confusion: pd.DataFrame | None
    epochs: pd.DataFrame | None
    folder: Path


def load_training(folder: Path) -> StoredTraining:
    try:
        record = json.loads((folder / "training.json").read_text(encoding="utf-8"))
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(f"A newer treebench wrote {folder}. Upgrade to open it.")
        config = record["config"]
        sources = [config[key]["name"] for key in ("suite", "dataset") if config.get(key)][:1]
        # The folder may come from another system, with other slashes.
        sources += [config["segments"].replace("\\", "/").rpartition("/")[2]] if config["segments"] else []
        return StoredTraining(
            method=config["method"]["name"],
            data=" and ".join(sources),
            simulated=record["simulated"],
            config=config,
            summary={k: math.nan if v is None else float(v) for k, v in record["summary"].items()},
            failures=record["failures"],
            confusion=_numbers(folder / "confusion.csv"),
            epochs=_numbers(folder / "epochs.csv"),
            folder=folder,
        )
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{folder} is not a whole training ({error}). Train again.") from None


def _numbers(path: Path) -> pd.DataFrame | None:
    return pd.read_csv(path, index_col=0).astype(float) if path.exists() else None
