"""Writes a trained model in MLflow's own format."""

from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

FORMAT_VERSION = 1
# MLflow's customary name, which makes `runs:/ID/model` the model's URI.
NAME = "model"

_LOADER = "treebench.harness.pyfunc"
_OF_THE_TRAINING_ONLY = ("model", "model_digest", "device")


def write_logged_model(
    folder: Path, model_file: Path, config: Mapping[str, Any], run_id: str, model_id: str | None
) -> None:
    """The model file as it is, and the method's settings from the training's ``config``. Nothing is pickled."""
    from mlflow import models, pyfunc

    settings = {
        "format_version": FORMAT_VERSION,
        "task": config["task"]["name"],
        "method": {key: value for key, value in config["method"].items() if key not in _OF_THE_TRAINING_ONLY},
        "seed": config["seed"],
        "keep_fields": config["keep_fields"],
        "device": "auto",
        "read": {},
    }
    pyfunc.save_model(
        str(folder),
        loader_module=_LOADER,
        data_path=str(model_file),
        model_config=settings,
        mlflow_model=models.Model(run_id=run_id, model_id=model_id),
        pip_requirements=[f"treebench>={metadata.version('treebench')}"],
    )
