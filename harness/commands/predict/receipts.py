"""The note beside each result of `predict`. It claims the name, and tells a later command what is done."""

import contextlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ....datasets.formats.atomic import write_text
from ...config.configs import Config
from ...execution.provenance import versions

RECEIPT_SUFFIX = ".treebench.json"
_RECEIPT_VERSION = 2


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """What became of one input: the files written and a few words on the result, or why it failed.

    ``resumed`` if the files are those of an earlier command with the same input and settings.
    """

    input: Path
    files: tuple[Path, ...] = ()
    description: str = ""
    error: str = ""
    resumed: bool = False


@dataclass(frozen=True)
class Receipt:
    path: Path
    input: Path

    def claim(self, config: Config, notes: Mapping[str, Any]) -> None:
        """Before any other file is written, so that a rerun after an interruption replaces its own files."""
        content = {
            "input": str(self.input.resolve()),
            "notes": notes,
            "config": config,
            "versions": versions(),
        }
        self._write({"format_version": _RECEIPT_VERSION, **content})

    def finish(self, job: str, files: Sequence[Path], description: str, **more: Any) -> Prediction:
        """``job`` is a hash of all that went into the files."""
        names = [file.relative_to(self.path.parent).as_posix() for file in files]
        stamps = {name: self._stamp(name) for name in names}
        done = {"job": job, "description": description, "files": stamps, **more}
        self._write({**self._read(), "finished": done})
        return Prediction(input=self.input, files=tuple(files), description=description)

    def finished(self, job: str) -> Mapping[str, Any] | None:
        """What ``finish`` noted, if it was for this job and the files are as they were then."""
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            content = self._read()
            done: Mapping[str, Any] = content["finished"]
            is_intact = all(self._stamp(name) == stamp for name, stamp in done["files"].items())
            if content["format_version"] == _RECEIPT_VERSION and done["job"] == job and is_intact:
                return done
        return None

    def resumed(self, done: Mapping[str, Any]) -> Prediction:
        files = tuple(self.path.parent / name for name in done["files"])
        return Prediction(input=self.input, files=files, description=done["description"], resumed=True)

    def _stamp(self, name: str) -> list[int] | None:
        file = self.path.parent / name
        return None if file == self.path else stamp_of(file)

    def _read(self) -> dict[str, Any]:
        return dict(json.loads(self.path.read_text(encoding="utf-8")))

    def _write(self, content: Mapping[str, Any]) -> None:
        write_text(self.path, json.dumps(content, indent=1, ensure_ascii=False))


def stamp_of(path: Path) -> list[int]:
    """Size and time of change. Hashing a survey would take as long as reading it."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]
