"""The `tracking` keys of a verb, and the MLflow store that they name."""

import logging
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from ...datasets import ConfigError
from ...datasets.parameters import Parameters
from ..console import warn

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
    return _existing_store(path.absolute()) if path else str(uri)


def _existing_store(database: Path) -> str:
    """Under SQLAlchemy 2.0, earlier releases put the store of "my runs" into "my%20runs". Its runs stay in use."""
    misplaced = Path(_encoded(database))
    with suppress(OSError):  # the encoded name may be too long
        if not database.is_file() and misplaced.is_file():
            warn(f"Your earlier runs are in {misplaced}, so that store is used. Move the file to {database}.")
            database = misplaced
    return _SQLITE + _encoded(database)


def _encoded(path: Path) -> str:
    return quote(path.as_posix(), safe="/:")


def sqlite_path(uri: str) -> Path | None:
    return Path(unquote(uri.removeprefix(_SQLITE))) if uri.startswith(_SQLITE) and "?" not in uri else None


def uri_for_mlflow(uri: str) -> str:
    """The same store, spelled for the installed SQLAlchemy: 2.1 decodes %20 in a path, and 2.0 does not."""
    database = sqlite_path(uri)
    if database is None:
        return uri
    from sqlalchemy import make_url

    path = database.as_posix()
    for spelling in (uri, _SQLITE + path):
        if make_url(spelling).database == path:
            return spelling
    raise ConfigError(
        f"This SQLAlchemy cannot open a store at {database}. Give a path without '?', or install sqlalchemy>=2.1."
    )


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
