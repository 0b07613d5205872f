"""`treebench ui`: serves the MLflow UI."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import psutil

from ...datasets import ConfigError, InputError
from ..config.building import as_settings
from ..config.tracking import Tracking, quieten_mlflow, sqlite_path, store_uri, without_password

_HOST = "127.0.0.1"


def ui(
    *, output: str | Path = "results", port: int = 5000, tracking: Tracking | Mapping[str, Any] | None = None
) -> None:
    """Serves the runs under ``output``, or at ``tracking.uri``, to this computer only, until interrupted."""
    uri = store_uri(as_settings(Tracking, tracking, "tracking"), Path(output).expanduser())
    if uri.startswith(("http://", "https://")):
        print(f"That store has a UI of its own: open {without_password(uri)}")
        return
    database = sqlite_path(uri)
    if database and not database.is_file():
        raise InputError(
            f"There are no runs at {database}. Try `treebench run experiment=demo`, or give output=FOLDER."
        )
    _require_free(port)
    quieten_mlflow()
    # The job runners serve only language-model features, and would add eight processes.
    os.environ.setdefault("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
    # -P keeps the working folder off the path: a `datasets` folder there would be imported by MLflow.
    command = [sys.executable, "-P", "-m", "mlflow", "server", "--backend-store-uri", uri, "--workers", "1"]
    print(f"Open http://{_HOST}:{port} once the server has started. Ctrl-C stops it.", flush=True)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    server = psutil.Popen(
        [*command, "--host", _HOST, "--port", str(port)],
        stdin=subprocess.DEVNULL,
        cwd=database and database.parent,
    )
    try:
        if server.wait():
            raise ConfigError("The MLflow server stopped with the error above.")
    except KeyboardInterrupt:
        with contextlib.suppress(psutil.NoSuchProcess):
            for process in [*server.children(recursive=True), server]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.terminate()


def _require_free(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except (OSError, OverflowError, TypeError) as error:
        raise ConfigError(f"Cannot listen on port {port}: {error}. Give another, as in port=5001.") from None
