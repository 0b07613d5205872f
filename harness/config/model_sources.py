"""Opens a model from a file, a training's folder or an MLflow URI."""

import re
import tempfile
from pathlib import Path

from ...datasets import InputError
from ...methods.model import Model, read_model
from .tracking import Tracking, quieten_mlflow, sqlite_path, store_uri, without_password

MODEL_FILE = "model.npz"

_URI = re.compile(r"[a-z][a-z0-9+-]+:/")  # two letters or more, unlike a Windows drive


def load_model(source: str | Path, *, tracking: Tracking | None = None) -> Model:
    """Opens what ``train`` wrote: a file, its folder, or a URI such as ``runs:/ID/model.npz``.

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
    return path / MODEL_FILE if path.is_dir() else path


def _download(uri: str, store: str, folder: str) -> Path:
    advice = f"Give the store that holds it as tracking.uri=, or the path of its {MODEL_FILE}."
    database = sqlite_path(store)
    if uri.startswith(("runs:", "models:")) and database and not database.is_file():
        raise InputError(f"Cannot fetch {uri}: there is no MLflow store at {database}. {advice}")
    quieten_mlflow()
    from mlflow import MlflowClient
    from mlflow.artifacts import download_artifacts

    try:
        if registered := re.fullmatch(r"models:/([^/@]+)([/@])(.+)", uri):
            client, (name, mark, version) = MlflowClient(store, store), registered.groups()
            look_up = client.get_model_version if mark == "/" else client.get_model_version_by_alias
            uri = str(look_up(name, version).source)
        return Path(download_artifacts(uri, dst_path=folder, tracking_uri=store))
    except Exception as error:
        raise InputError(f"Cannot fetch {uri} from {without_password(store)}: {error}\n{advice}") from error
