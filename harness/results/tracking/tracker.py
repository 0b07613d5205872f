"""Logs runs to MLflow."""

import json
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout

from ....datasets import ConfigError
from ....datasets.formats.atomic import write_text
from ...config.configs import plain
from ...config.tracking import Tracking, quieten_mlflow, sqlite_path, store_uri, without_password
from ...console import warn
from ...execution.provenance import versions
from .store import Store

T = TypeVar("T")

_NOTE_VERSION = 1


class Tracker:
    """Logs runs so that none is lost. Making it proves that the store works, before any work is spent.

    Each run has a note in ``OUTPUT/.tracking`` until the store has all of it. A later tracker on that store
    sends the results that such notes hold, and marks the runs whose process died as killed.
    """

    def __init__(self, tracking: Tracking, output: Path, task: str) -> None:
        self._uri, self._experiment = store_uri(tracking, output), tracking.experiment or task
        self._notes = output / ".tracking"
        self._enabled = tracking.enabled
        self._store: Store | None = None
        if not tracking.enabled:
            return
        quieten_mlflow()
        try:
            self._store = Store(self._uri, sqlite_path(self._uri), self._experiment)
        except Exception as error:
            raise ConfigError(
                f"Cannot use the MLflow store {without_password(self._uri)}: {error}\n"
                "Mend tracking.uri, or run with tracking.enabled=false."
            ) from error
        self._notes.mkdir(parents=True, exist_ok=True)
        self._catch_up()

    @contextmanager
    def started(
        self, name: str, config: Mapping[str, Any], parent: "TrackedRun | None" = None
    ) -> Iterator["TrackedRun"]:
        """A new run, which gets the status that the block ends with."""
        if not self._enabled:
            yield TrackedRun(self, None, {"id": None})
            return
        path = self._notes / f"{time.time_ns()}-{uuid.uuid4().hex[:8]}.json"
        note: dict[str, Any] = {
            "format_version": _NOTE_VERSION,
            "store": without_password(self._uri),
            "experiment": self._experiment,
        }
        note |= {"name": name, "config": plain(config), "parent": parent.id if parent else None, "id": None}
        with _held(path):
            note["id"] = self.attempt(lambda store: store.start(name, config, note["parent"]))
            write_text(path, json.dumps(note))
            run = TrackedRun(self, path, note)
            status = "FINISHED"
            try:
                yield run
            except BaseException as error:
                status = "FAILED" if isinstance(error, Exception) else "KILLED"
                raise
            finally:
                if "summary" not in note and self.attempt(lambda store: _send(store, note, status)):
                    path.unlink()

    def attempt(self, request: Callable[[Store], T]) -> T | None:
        """None if the store fails. It is then left alone, since each try of a dead server takes long."""
        try:
            return request(self._store) if self._store else None
        except Exception as error:
            self._store = None
            warn(
                f"MLflow stopped answering ({str(error)[:200]}). Results are still written to {self._notes.parent}, "
                "and are logged by the next command that uses this output folder and store."
            )
            return None

    def _catch_up(self) -> None:
        for path in sorted(self._notes.glob("*.json")):
            # A note whose lock is held belongs to a run that is still going.
            with suppress(Timeout, FileNotFoundError), _held(path):
                try:
                    note = json.loads(path.read_text(encoding="utf-8"))
                    if (note["format_version"], note["store"]) == (
                        _NOTE_VERSION,
                        without_password(self._uri),
                    ):
                        _send(Store(self._uri, sqlite_path(self._uri), note["experiment"]), note, "KILLED")
                        path.unlink()
                except FileNotFoundError:
                    raise
                except Exception as error:
                    warn(f"An earlier run could not be logged ({error}). Delete {path} to stop trying.")


@dataclass(frozen=True)
class TrackedRun:
    _tracker: Tracker
    _path: Path | None
    _note: dict[str, Any]

    @property
    def id(self) -> str | None:
        """None if tracking is off, or the store was down."""
        run_id: str | None = self._note["id"]
        return run_id

    def log_step(self, values: Mapping[str, float], step: int, file: Path | None = None) -> None:
        """A point of each curve, and a file to keep with the run."""
        self._tracker.attempt(lambda store: store.log_metrics(self._note["id"], values, step))
        if file is not None:
            self._tracker.attempt(lambda store: store.log_file(self._note["id"], file))

    def finish(
        self, folder: Path | None, summary: Mapping[str, float], tags: Mapping[str, str], *, simulated: bool
    ) -> bool:
        """Logs the results, and the files in ``folder``. True if the store has them now."""
        if self._path is None:
            return False
        tags = {
            **tags,
            "data": "simulated" if simulated else "real",
            **({"folder": str(folder)} if folder else {}),
            **{f"version.{name}": version for name, version in versions().items()},
        }
        self._note.update(summary=plain(summary), tags=tags)
        write_text(self._path, json.dumps(self._note))
        if not self._tracker.attempt(lambda store: _send(store, self._note, "FINISHED")):
            return False
        self._path.unlink()
        return True


def _send(store: Store, note: dict[str, Any], status: str) -> bool:
    """Ends the run with its results if the note has them, and otherwise with ``status``."""
    if "summary" in note:
        note["id"] = note["id"] or store.start(note["name"], note["config"], note["parent"])
        store.finish(note["id"], note["config"], note["summary"], note["tags"])
    elif note["id"]:
        store.end(note["id"], status)
    return True


@contextmanager
def _held(note: Path) -> Iterator[None]:
    lock = note.with_suffix(".lock")
    with FileLock(lock, timeout=0):
        yield
    with suppress(OSError):
        lock.unlink()
