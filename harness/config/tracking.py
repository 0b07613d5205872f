"""The `tracking` keys of a verb, and the MLflow store that they name."""

import logging
import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from ...datasets.parameters import Parameters

_SQLITE = "sqlite:///"


@dataclass(frozen=True, kw_only=True)
class Tracking(Parameters):
    """Where runs are logged.

    Attributes:
        uri: Any MLflow tracking URI. None is ``$MLFLOW_TRACKING_URI``, or else SQLite in the output folder.
        experiment: None is the task's name.
    """

    enabled: bool = True
    uri: str | None = None
    experiment: str | None = None


def store_uri(tracking: Tracking, output: Path) -> str:
    uri = tracking.uri or os.environ.get("MLFLOW_TRACKING_URI")
    path = sqlite_path(uri) if uri else output / "mlflow.db"
    return _SQLITE + quote(path.absolute().as_posix(), safe="/:") if path else str(uri)


def sqlite_path(uri: str) -> Path | None:
    return Path(unquote(uri.removeprefix(_SQLITE))) if uri.startswith(_SQLITE) and "?" not in uri else None


def quieten_mlflow() -> None:
    if "DO_NOT_TRACK" not in os.environ:
        os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
    os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "WARNING")
    os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
    # The default waits minutes for a dead server.
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")
    os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")
    logging.getLogger("alembic").setLevel(logging.WARNING)


def without_password(uri: str) -> str:
    return re.sub(r"(//[^/:@]*):[^/]*@", r"\1:***@", uri)
