"""Logs runs to MLflow."""

import logging
import math
import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from filelock import FileLock

from ..datasets import ConfigError
from ..datasets._parameters import Parameters
from ._configs import flattened
from ._console import warn
from ._provenance import versions

_FORMAT_VERSION = 1
_SQLITE = "sqlite:///"
_LONGEST_VALUE = 6_000
_LONGEST_NAME = 250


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
    os.environ.setdefault(
        "MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2"
    )  # the default waits minutes for a dead server
    os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")
    logging.getLogger("alembic").setLevel(logging.WARNING)


class Tracker:
    """One experiment of one store. Making it proves that the store works, before any work is spent."""

    def __init__(self, tracking: Tracking, output: Path, task: str) -> None:
        quieten_mlflow()
        self.uri = store_uri(tracking, output)
        try:
            self._open(tracking.experiment or task)
        except Exception as error:
            raise ConfigError(
                f"Cannot use the MLflow store {without_password(self.uri)}: {error}\n"
                "Mend tracking.uri, or run with tracking.enabled=false."
            ) from error

    def _open(self, name: str) -> None:
        from mlflow import MlflowClient

        database = sqlite_path(self.uri)
        if database is None:
            self.client = MlflowClient(self.uri)
            self.experiment_id = self._experiment(name, None)
            return
        database.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{database}.lock"):  # two processes that both create the tables break the store
            self.client = MlflowClient(self.uri)
            self.experiment_id = self._experiment(name, (database.parent / "mlartifacts").as_uri())

    def _experiment(self, name: str, artifact_location: str | None) -> str:
        from mlflow.exceptions import MlflowException

        experiment = self.client.get_experiment_by_name(name)
        if experiment is None:
            try:
                # The tag makes the UI open on the table of runs rather than on traces.
                tags = {"mlflow.experimentKind": "custom_model_development"}
                return str(self.client.create_experiment(name, artifact_location, tags))
            except MlflowException:  # another process may just have made it
                experiment = self.client.get_experiment_by_name(name)
                if experiment is None:
                    raise
        if experiment.lifecycle_stage != "active":
            raise ConfigError(f"the experiment '{name}' was deleted. Restore it, or set tracking.experiment.")
        return str(experiment.experiment_id)

    @contextmanager
    def started(self, name: str, config: Mapping[str, Any]) -> Iterator[str]:
        """Yields the id of a new MLflow run, and gives it the status that the block ends with."""
        from mlflow.entities import Param

        tags = {"treebench.format_version": str(_FORMAT_VERSION)}
        run_id = str(self.client.create_run(self.experiment_id, run_name=name, tags=tags).info.run_id)
        params = {_clean(key): str(value)[:_LONGEST_VALUE] for key, value in flattened(config).items()}
        self.client.log_batch(run_id, params=[Param(*pair) for pair in params.items()])
        try:
            yield run_id
        except BaseException as error:
            self.client.set_terminated(run_id, "FAILED" if isinstance(error, Exception) else "KILLED")
            raise

    def finish(
        self,
        run_id: str,
        folder: Path,
        summary: Mapping[str, float],
        tags: Mapping[str, str],
        *,
        simulated: bool,
    ) -> bool:
        """Logs what is already on disk, so a store that fails now costs only a warning. True if it worked."""
        tags = {
            **tags,
            "data": "simulated" if simulated else "real",
            "folder": str(folder),
            **{f"version.{name}": version for name, version in versions().items()},
        }
        try:
            self._log(run_id, folder, summary, tags)
        except Exception as error:
            warn(f"MLflow did not take the run ({error}). Its results are in {folder}.")
            return False
        return True

    def _log(self, run_id: str, folder: Path, summary: Mapping[str, float], tags: Mapping[str, str]) -> None:
        from mlflow.entities import Dataset, DatasetInput, Metric, RunTag

        now_ms = int(time.time() * 1000)
        metrics = [
            Metric(_clean(k), value, now_ms, 0) for k, value in summary.items() if not math.isnan(value)
        ]
        self.client.log_batch(run_id, metrics=metrics, tags=[RunTag(*pair) for pair in tags.items()])
        if tags["dataset_digest"]:
            dataset = Dataset(tags["dataset"], tags["dataset_digest"][:32], "code", '{"tags": {}}')
            self.client.log_inputs(run_id, [DatasetInput(dataset)])
        self.client.log_artifacts(run_id, str(folder))
        all_failed = "failed" in summary and summary["failed"] == summary["samples"]
        self.client.set_terminated(run_id, "FAILED" if all_failed else "FINISHED")


def without_password(uri: str) -> str:
    return re.sub(r"(//[^/:@]*):[^/]*@", r"\1:***@", uri)


def _clean(name: str) -> str:
    return re.sub(r"[^\w.\- ]", "_", name).lstrip(".")[:_LONGEST_NAME]
