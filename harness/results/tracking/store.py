"""Talks to one experiment of one MLflow store."""

import json
import math
import re
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from filelock import FileLock

from ....datasets import ConfigError
from ...config.configs import flattened
from ...config.model_sources import MODEL_FILE
from ...config.tracking import uri_for_mlflow
from . import logged_model

_FORMAT_VERSION = 1
_LONGEST_VALUE = 6_000
_LONGEST_NAME = 250
_NO_PLACE: dict[str, Any] = {"tags": {}}


class Store:
    """``database`` is the file of a SQLite store, and None for any other kind."""

    def __init__(self, uri: str, database: Path | None, experiment: str) -> None:
        from mlflow import MlflowClient

        uri = uri_for_mlflow(uri)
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
        self._client.log_batch(run_id, params=[Param(*pair) for pair in _params(config).items()])
        return run_id

    def log_metrics(self, run_id: str, values: Mapping[str, float], step: int) -> None:
        self._client.log_batch(run_id, metrics=_metrics(values, step, None))

    def log_file(self, run_id: str, path: Path) -> None:
        self._client.log_artifact(run_id, str(path))

    def finish(
        self, run_id: str, config: Mapping[str, Any], summary: Mapping[str, float], tags: Mapping[str, str]
    ) -> None:
        """The files in the folder of the tag ``folder`` go with the run, and a training's become a logged model."""
        from mlflow.entities import RunTag

        is_training = tags.get("role") == "training"
        model_id = self._log_model(run_id, config, tags) if is_training else None
        run_tags = [RunTag(name, str(value)) for name, value in tags.items()]
        self._client.log_batch(run_id, metrics=_metrics(summary, 0, model_id), tags=run_tags)
        if tags.get("dataset") and tags.get("dataset_digest"):
            self._log_dataset(run_id, config, tags, "training" if is_training else "evaluation")
        if tags.get("folder"):
            self._client.log_artifacts(run_id, tags["folder"])
        all_failed = "failed" in summary and summary["failed"] == summary.get("samples")
        self.end(run_id, "FAILED" if all_failed else "FINISHED")

    def _log_dataset(self, run_id: str, config: Mapping[str, Any], tags: Mapping[str, str], use: str) -> None:
        from mlflow.entities import Dataset, DatasetInput, InputTag

        place = flattened(config).get("dataset.root") or config.get("segments")
        kind, source = ("local", {"uri": str(place)}) if place else ("code", _NO_PLACE)
        dataset = Dataset(tags["dataset"], tags["dataset_digest"][:32], kind, json.dumps(source))
        self._client.log_inputs(run_id, [DatasetInput(dataset, [InputTag("mlflow.data.context", use)])])

    def _log_model(self, run_id: str, config: Mapping[str, Any], tags: Mapping[str, str]) -> str | None:
        """Its id; None on a server of MLflow 2, where a model is a folder among the run's files."""
        from mlflow.entities import LoggedModelOutput

        outputs = self._client.get_run(run_id).outputs
        if outputs and outputs.model_outputs:  # from a try that broke off later
            return str(outputs.model_outputs[0].model_id)
        model_id = self._new_model(run_id, config, tags)
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, logged_model.NAME)
            logged_model.write_logged_model(
                folder, Path(tags["folder"], MODEL_FILE), config, run_id, model_id
            )
            if model_id is None:
                self._client.log_artifacts(run_id, str(folder), logged_model.NAME)
                return None
            self._client.log_model_artifacts(model_id, str(folder))
        self._client.finalize_logged_model(model_id, "READY")
        self._client.log_outputs(run_id, [LoggedModelOutput(model_id, step=0)])
        return model_id

    def _new_model(self, run_id: str, config: Mapping[str, Any], tags: Mapping[str, str]) -> str | None:
        from mlflow.exceptions import MlflowException

        about = {name: tags[name] for name in ("task", "method", "dataset", "data")}
        try:
            model = self._client.create_logged_model(
                self._experiment_id, logged_model.NAME, run_id, about, _params(config), tags["method"]
            )
        except MlflowException as error:
            if error.error_code != "ENDPOINT_NOT_FOUND":
                raise
            return None
        return str(model.model_id)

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


def _metrics(values: Mapping[str, float], step: int, model_id: str | None) -> list[Any]:
    from mlflow.entities import Metric

    now_ms = int(time.time() * 1000)
    defined = {_clean(name): value for name, value in values.items() if not math.isnan(value)}
    return [Metric(*pair, now_ms, step, model_id=model_id) for pair in defined.items()]


def _params(config: Mapping[str, Any]) -> dict[str, str]:
    return {_clean(key): str(value)[:_LONGEST_VALUE] for key, value in flattened(config).items()}


def _clean(name: str) -> str:
    return re.sub(r"[^\w.\- ]", "_", name).lstrip(".")[:_LONGEST_NAME]
