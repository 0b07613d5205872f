"""Opens a model from a file, a training's folder or an MLflow URI."""

import re
import tempfile
from pathlib import Path
from typing import Any

from ...datasets import InputError
from ...methods.model import Model, read_model
from .tracking import Tracking, quieten_mlflow, sqlite_path, store_uri, uri_for_mlflow, without_password

MODEL_FILE = "model.npz"

_URI = re.compile(r"[a-z][a-z0-9+-]+:/")  # two letters or more, unlike a Windows drive


def load_model(source: str | Path, *, tracking: Tracking | None = None) -> Model:
    """Opens what ``train`` wrote: a file, its folder, or a URI such as ``models:/NAME/latest``.

    A URI is looked up at ``tracking.uri``, by default in the store under ``results``.
    """
    return open_model(source, store_uri(tracking or Tracking(), Path("results")))


def open_model(source: str | Path | Model, store: str) -> Model:
    if isinstance(source, Model):
        return source
    if not _URI.match(str(source)):
        path = Path(source).expanduser().absolute()
        return read_model(_model_file(path), str(path))
    with tempfile.TemporaryDirectory() as folder:
        return read_model(_model_file(_download(str(source), store, folder)), str(source))


def _model_file(path: Path) -> Path:
    if (path / "MLmodel").is_file():
        return path / "data" / MODEL_FILE
    return path / MODEL_FILE if path.is_dir() else path


def _download(uri: str, store: str, folder: str) -> Path:
    advice = f"Give the store that holds it as tracking.uri=, or the path of its {MODEL_FILE}."
    database = sqlite_path(store)
    if uri.startswith(("runs:", "models:")) and database and not database.is_file():
        raise InputError(f"Cannot fetch {uri}: there is no MLflow store at {database}. {advice}")
    quieten_mlflow()
    from mlflow import MlflowClient
    from mlflow.artifacts import download_artifacts

    address, location = uri_for_mlflow(store), uri
    try:
        # MLflow itself would look these up in the process's global store.
        while known := re.fullmatch(r"(runs|models):/+(.*?)/*", location):
            look_up = _source_in_run if known[1] == "runs" else _source_of_model
            location = look_up(known[2], MlflowClient(address, address))
        return Path(download_artifacts(location, dst_path=folder, tracking_uri=address))
    except Exception as error:
        raise InputError(f"Cannot fetch {uri} from {without_password(store)}: {error}\n{advice}") from error


def _source_in_run(run_and_path: str, client: Any) -> str:
    """Where ``ID/PATH`` points to: the run's logged model of that name, or else its file."""
    run_id, _, path = run_and_path.partition("/")
    run = client.get_run(run_id)
    logged = (
        client.get_logged_model(each.model_id) for each in (run.outputs.model_outputs if run.outputs else ())
    )
    named = (str(model.artifact_location) for model in logged if model.name == path)
    return next(named, f"{run.info.artifact_uri}/{path or MODEL_FILE}")


def _source_of_model(model: str, client: Any) -> str:
    """Where ``ID``, ``NAME@ALIAS``, ``NAME/VERSION``, ``NAME/STAGE`` or ``NAME/latest`` points to."""
    name, _, version = model.partition("/")
    if not version:
        if "@" in name:
            return str(client.get_model_version_by_alias(*name.rsplit("@", 1)).source)
        return str(client.get_logged_model(name).artifact_location)
    if version.isdigit():
        return str(client.get_model_version(name, version).source)
    latest_of_each_stage = client.get_registered_model(name).latest_versions or []
    found = [
        each for each in latest_of_each_stage if version.lower() in ("latest", each.current_stage.lower())
    ]
    if not found:
        raise InputError(f"'{name}' has no version '{version}'.")
    return str(max(found, key=lambda each: int(each.version)).source)
