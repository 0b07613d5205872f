"""Sets up MLflow's table of runs to show the scores, which it hides by default."""

import json
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ...config.building import build_task
from ...config.catalog import config_names
from ...config.tracking import uri_for_mlflow

_VIEW = "treebench"
_VIEW_TAG = f"mlflow.sharedViewState.{_VIEW}"
_RUNS_LOOKED_AT = 100


def run_tables(store: str) -> dict[str, str]:
    """For each experiment with runs, the latest first: the path of its table in the UI.

    A view with the tasks' main scores is saved in each, under the name "treebench".
    """
    from mlflow import MlflowClient
    from mlflow.exceptions import MlflowException

    client, tables = MlflowClient(uri_for_mlflow(store)), []
    for experiment in client.search_experiments():
        number = experiment.experiment_id
        runs = client.search_runs([number], "tags.role != 'trial'", max_results=_RUNS_LOOKED_AT)
        if not runs:
            continue
        # Without the workflow, MLflow shows its pages for language models.
        path = f"/#/experiments/{number}/runs?workflowType=machine_learning"
        with suppress(MlflowException):  # a store that is only readable still has its table
            client.set_experiment_tag(number, _VIEW_TAG, _saved_view(_columns(runs)))
            path += f"&viewStateShareKey={_VIEW}"
        tables.append((runs[0].info.start_time, experiment.name, path))
    return {name: path for _, name, path in sorted(tables, reverse=True)}


def _columns(runs: Sequence[Any]) -> list[str]:
    tasks = dict.fromkeys(run.data.tags.get("task") for run in runs)
    headlines = [build_task(task).instance.headline for task in tasks if task in config_names("task")]
    ranking = [headline[0] for headline in headlines]
    wanted = [*ranking, *(f"tuned.{name}" for name in ranking), "failed"]
    wanted += [name for headline in headlines for name in headline]
    logged = {name for run in runs for name in run.data.metrics}
    scores = [f"metrics.`{name}`" for name in dict.fromkeys([*wanted, "time_s"]) if name in logged]
    return [*scores, "attributes.`Dataset`", "attributes.`Models`"]


def _saved_view(columns: list[str]) -> str:
    state = {"selectedColumns": columns, "columnOrder": columns}
    return json.dumps({"name": _VIEW, "createdAt": int(time.time() * 1000), "state": json.dumps(state)})
