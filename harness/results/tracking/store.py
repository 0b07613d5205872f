"""Talks to one experiment of one MLflow store."""

import math
import re
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from filelock import FileLock

from ....datasets import ConfigError
from ...config.configs import flattened

_FORMAT_VERSION = 1
_LONGEST_VALUE = 6_000
_LONGEST_NAME = 250


class Store:
    """``database`` is the file of a SQLite store, and None for any other kind."""

    def __init__(self, uri: str, database: Path | None, experiment: str) -> None:
        from mlflow import MlflowClient

        if database is None:
            self._client = MlflowClient(uri)
            self._experiment_id = self._experiment(experiment, None)
            return
        database.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{database}.lock"):  # two processes that both create the tables break the store
            self._client = MlflowClient(uri)
            self._experiment_id = self._experiment(experiment, (database.parent / "mlartifacts").as_uri())

    def start(self, name: str, config: Mapping[str, Any], parent_id: str | None) -> str:
        from mlflow.entities import Param

        tags = {"treebench.format_version": str(_FORMAT_VERSION)}
        tags |= {"mlflow.parentRunId": parent_id} if parent_id else {}
        run_id = str(self._client.create_run(self._experiment_id, run_name=name, tags=tags).info.run_id)
        params = {_clean(key): str(value)[:_LONGEST_VALUE] for key, value in flattened(config).items()}
        self._client.log_batch(run_id, params=[Param(*pair) for pair in params.items()])
        return run_id

    def log_metrics(self, run_id: str, values: Mapping[str, float], step: int = 0) -> None:
        from mlflow.entities import Metric

        now_ms = int(time.time() * 1000)
        defined = {_clean(name): value for name, value in values.items() if not math.isnan(value)}
        self._client.log_batch(run_id, metrics=[Metric(*pair, now_ms, step) for pair in defined.items()])

    def log_file(self, run_id: str, path: Path) -> None:
        self._client.log_artifact(run_id, str(path))

    def finish(
        self, run_id: str, folder: Path | None, summary: Mapping[str, float], tags: Mapping[str, str]
    ) -> None:
        from mlflow.entities import Dataset, DatasetInput, RunTag

        self.log_metrics(run_id, summary)
        self._client.log_batch(run_id, tags=[RunTag(name, str(value)) for name, value in tags.items()])
        if folder is not None:
            if tags.get("dataset") and tags.get("dataset_digest"):
                dataset = Dataset(tags["dataset"], tags["dataset_digest"][:32], "code", '{"tags": {}}')
                self._client.log_inputs(run_id, [DatasetInput(dataset)])
            self._client.log_artifacts(run_id, str(folder))
        all_failed = "failed" in summary and summary["failed"] == summary.get("samples")
        self.end(run_id, "FAILED" if all_failed else "FINISHED")

    def end(self, run_id: str, status: str) -> None:
        self._client.set_terminated(run_id, status)

    def _experiment(self, name: str, artifact_location: str | None) -> str:
        from mlflow.exceptions import MlflowException

        experiment = self._client.get_experiment_by_name(name)
        if experiment is None:
            try:
                # The tag makes the UI open on the table of runs rather than on traces.
                tags = {"mlflow.experimentKind": "custom_model_development"}
                return str(self._client.create_experiment(name, artifact_location, tags))
            except MlflowException:  # another process may just have made it
                experiment = self._client.get_experiment_by_name(name)
                if experiment is None:
                    raise
        if experiment.lifecycle_stage != "active":
            raise ConfigError(f"the experiment '{name}' was deleted. Restore it, or set tracking.experiment.")
        return str(experiment.experiment_id)


def _clean(name: str) -> str:
    return re.sub(r"[^\w.\- ]", "_", name).lstrip(".")[:_LONGEST_NAME]
