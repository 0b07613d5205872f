"""What every step of a survey knows, and the folder in which finished steps wait for a later command."""

import contextlib
import json
import shutil
import uuid
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ....datasets import InputError, ReadOptions
from ....datasets.formats.atomic import atomic_path, writable_folder, write_text
from ...core.plots.job import Job
from ..archive import read_archive, write_archive

WORK_VERSION = 1
_STATE, _LOCK = "state.json", "lock"


@dataclass(frozen=True)
class WorkFolder:
    """Files are named ``KEY.PART``, where the key is a hash of all that went into them.

    ``name`` tells this folder from an earlier one at the same path.
    """

    path: Path
    name: str

    def file(self, key: str, part: str) -> Path:
        return self.path / f"{key}.{part}"

    def store(self, key: str, part: str, value: Any) -> None:
        with atomic_path(self.file(key, f"{part}.npz")) as partial:
            write_archive(partial, value)

    def load(self, key: str, part: str) -> Any:
        return read_archive(self.file(key, f"{part}.npz"))

    def finish(self, key: str, summary: Any, parts: Collection[str]) -> None:
        """Marks a step as done, once its ``parts`` are written."""
        sizes = {part: self.file(key, part).stat().st_size for part in parts}
        self.store(key, "done", {"summary": summary, "sizes": sizes})

    def finished(self, key: str) -> Any:
        """The summary of a step, or None if it is not done or a power cut spoiled it."""
        with contextlib.suppress(OSError, ValueError, EOFError, KeyError, zipfile.BadZipFile):
            done = self.load(key, "done")
            if all(self.file(key, part).stat().st_size == size for part, size in done["sizes"].items()):
                return done["summary"]
        return None

    def keep_only(self, keys: Collection[str]) -> None:
        """Drops what other settings and interrupted writes left."""
        for path in self.path.iterdir():
            if path.name not in (_STATE, _LOCK) and path.name.partition(".")[0] not in keys:
                with contextlib.suppress(OSError):
                    path.unlink()

    def remove(self) -> None:
        self.keep_only(())
        shutil.rmtree(self.path, ignore_errors=True)


@contextlib.contextmanager
def opened_work(path: Path, *, fresh: bool) -> Iterator[WorkFolder]:
    """For this command alone. What another version of the format left is done again."""
    from filelock import FileLock, Timeout

    state = path / _STATE
    if (
        path.is_dir()
        and not state.exists()
        and any(each.name[0] != "." and each.name != _LOCK for each in path.iterdir())
    ):
        raise InputError(f"{path} is not treebench's. Move it, or give another folder as output=.")
    try:
        held = FileLock(writable_folder(path) / _LOCK).acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another command is at work in {path}. Wait for it, or give another output=."
        ) from None
    with held:
        name = None if fresh else _stored_name(state)
        work = WorkFolder(path, name or uuid.uuid4().hex)
        if name is None:
            work.keep_only(())
            write_text(state, json.dumps({"format_version": WORK_VERSION, "name": work.name}))
        yield work


def _stored_name(state: Path) -> str | None:
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(state.read_text(encoding="utf-8"))
        if stored["format_version"] == WORK_VERSION:
            return str(stored["name"])
    return None


@dataclass(frozen=True)
class Survey:
    """Sent to each worker once. ``cell_m`` is the side of the cells by which points are sorted and counted."""

    job: Job
    read: ReadOptions
    work: WorkFolder
    cell_m: float
