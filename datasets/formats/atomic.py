"""Writes that leave either the whole file or nothing."""

import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

_WAITS_S = (0.05, 0.15, 0.3, 0.5)


@contextmanager
def atomic_path(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """Yields a hidden path with the same suffix, which replaces ``path`` once it is written.

    A kill leaves it behind: beside ``path``, or in a ``folder`` on the same disk.
    """
    partial = (folder or path.parent) / f".{uuid.uuid4().hex[:12]}{path.suffix}"
    try:
        yield partial
        _replace(partial, path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Choose another output.") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def _replace(partial: Path, path: Path) -> None:
    """Windows refuses while a program has either file open, as a virus scanner does for a moment."""
    for wait_s in _WAITS_S:
        with suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(wait_s)
    try:
        partial.replace(path)
    except PermissionError as error:
        raise InputError(
            f"Cannot replace {path}. Close it in any program that has it open, or choose another output."
        ) from error


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def writable_folder(folder: str | Path) -> Path:
    """Creates the folder and proves that files can be written there, before any work is spent."""
    path = Path(folder).expanduser().absolute()
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        raise InputError(
            f"Cannot write to {path}: {error.strerror}. Give another folder as output=FOLDER."
        ) from None
    return path
