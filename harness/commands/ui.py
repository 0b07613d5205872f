"""`treebench ui`: serves the MLflow UI."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import webbrowser
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import psutil

from ...datasets import ConfigError, InputError
from ..config.building import as_settings
from ..config.tracking import (
    Tracking,
    quieten_mlflow,
    sqlite_path,
    store_uri,
    uri_for_mlflow,
    without_password,
)
from ..results.tracking.run_tables import run_tables

_HOST = "127.0.0.1"
_POLL_S = 0.5


def ui(
    *,
    output: str | Path = "results",
    port: int = 5000,
    browser: bool = True,
    tracking: Tracking | Mapping[str, Any] | None = None,
) -> None:
    """Serves the runs under ``output``, or at ``tracking.uri``, to this computer only, until interrupted.

    Prints the address of each experiment's table of runs. On a desktop, ``browser`` opens the latest.
    """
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
    try:
        tables = run_tables(uri)
    except Exception as error:
        raise ConfigError(f"Cannot use the MLflow store {without_password(uri)}: {error}") from error
    # The job runners serve only language-model features, and would add eight processes.
    os.environ.setdefault("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
    # -P keeps the working folder off the path: a `datasets` folder there would be imported by MLflow.
    command = [sys.executable, "-P", "-m", "mlflow", "server", "--workers", "1"]
    command += ["--uvicorn-opts", "--log-level warning"]  # a line for each request would bury the addresses
    print("Starting MLflow. Ctrl-C stops it.", flush=True)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    server = psutil.Popen(
        [*command, "--backend-store-uri", uri_for_mlflow(uri), "--host", _HOST, "--port", str(port)],
        stdin=subprocess.DEVNULL,
        cwd=database and database.parent,
    )
    try:
        if _comes_up(server, port):
            _show(tables, f"http://{_HOST}:{port}", browser)
        if server.wait():
            raise ConfigError("The MLflow server stopped with the error above.")
    except KeyboardInterrupt:
        with contextlib.suppress(psutil.NoSuchProcess):
            for process in [*server.children(recursive=True), server]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.terminate()


def _show(tables: Mapping[str, str], home: str, browser: bool) -> None:
    for experiment, path in tables.items():
        print(f"Runs of {experiment}: {home}{path}")
    print(f'From the home page, {home}, choose "Model training" to get to the runs.', flush=True)
    if browser and _has_a_desktop():
        webbrowser.open(home + next(iter(tables.values()), ""))


def _has_a_desktop() -> bool:
    """Whether someone typed the command at a screen. Over ssh, a text browser would take the terminal."""
    has_screen = sys.platform != "linux" or bool(
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    )
    return has_screen and sys.stdout.isatty()


def _comes_up(server: psutil.Popen, port: int) -> bool:
    while server.poll() is None:
        with contextlib.suppress(OSError), socket.create_connection((_HOST, port), timeout=_POLL_S):
            return True
        time.sleep(_POLL_S)
    return False


def _require_free(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except (OSError, OverflowError, TypeError) as error:
        raise ConfigError(f"Cannot listen on port {port}: {error}. Give another, as in port=5001.") from None
