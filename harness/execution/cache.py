"""A folder of entries named by the hash of all that went into them, with a cap on its size."""

import contextlib
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import PositiveFloat

from ...datasets import InputError
from ...datasets.formats.atomic import atomic_path
from ...datasets.parameters import Parameters
from .archive import read_archive, write_archive

_ENTRY = re.compile(r"[0-9a-f]{64}\.npz")
_TRIM_AFTER_SHARE = 0.05


@dataclass(frozen=True, kw_only=True)
class Cache(Parameters):
    """Only ever saves time: an entry that cannot be read or written is a miss."""

    enabled: bool = True
    folder: Path
    max_gb: PositiveFloat = 5
    _written_bytes: list[int] = field(default_factory=list, repr=False, init=False, compare=False)

    def has(self, key: str | None) -> bool:
        return self.enabled and key is not None and self._path(key).is_file()

    def get(self, key: str | None) -> Any:
        if not self.has(key):
            return None
        try:
            os.utime(self._path(key))  # marks it as recently used
            return read_archive(self._path(key))
        except Exception:
            return None

    def put(self, key: str | None, value: Any) -> None:
        if not self.enabled or key is None:
            return
        with contextlib.suppress(OSError, InputError, TypeError):
            self.folder.mkdir(parents=True, exist_ok=True)
            with atomic_path(self._path(key)) as partial:
                write_archive(partial, value)
            self._written_bytes[:] = [sum(self._written_bytes) + self._path(key).stat().st_size]
        if sum(self._written_bytes) > _TRIM_AFTER_SHARE * self.max_gb * 1e9:
            self.trim()

    def trim(self) -> None:
        """Drops the entries that have gone unused longest, until the rest fit. Other files are left alone."""
        self._written_bytes.clear()
        entries = []
        for path in self.folder.glob("*.npz") if self.enabled else ():
            with contextlib.suppress(OSError):
                if _ENTRY.fullmatch(path.name):
                    entries.append((path.stat().st_mtime_ns, path.stat().st_size, path))
        total_bytes = 0
        for _, size, path in sorted(entries, reverse=True):
            total_bytes += size
            if total_bytes > self.max_gb * 1e9:
                with contextlib.suppress(OSError):
                    path.unlink()

    def _path(self, key: str | None) -> Path:
        return self.folder / f"{key}.npz"
