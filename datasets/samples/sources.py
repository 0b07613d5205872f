"""Where each real set comes from, as sources.yaml lists it."""

import functools
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

import yaml


@dataclass(frozen=True, kw_only=True)
class PinnedFile:
    """``name`` counts from the set's folder, and ``path`` from the repository's."""

    name: str
    repository: str
    commit: str
    path: str
    sha256: str


@dataclass(frozen=True, kw_only=True)
class Source:
    """One shipped set.

    Attributes:
        folder: Within the data root.
        credit: Who made it, or where it is published.
        unavailable: Files that the set needs, and that are published nowhere in the form that it reads.
    """

    name: str
    folder: str
    credit: str
    licence: str
    files: tuple[PinnedFile, ...] = ()
    unavailable: tuple[str, ...] = ()

    @property
    def shortfall(self) -> str:
        return (
            f"{self.name} needs files that were converted from their originals and cannot be downloaded: "
            f"{', '.join(self.unavailable)}."
        )

    @property
    def how_to_get(self) -> str:
        command = f"`treebench download dataset={self.name} data_root=DIR`"
        if self.unavailable:
            return self.shortfall + (f" {command} fetches the rest." if self.files else "")
        if self.files:
            return f"Get it with {command}."
        return (
            f"treebench cannot download {self.name}. Get it from its authors ({self.credit}) and unpack it in "
            f"DATA_ROOT/{self.folder}, laid out as in docs/reference/public_benchmarks.md."
        )


@functools.cache
def sources() -> dict[str, Source]:
    text = (resources.files(__package__) / "sources.yaml").read_text(encoding="utf-8")
    return {name: _source(name, **entry) for name, entry in yaml.safe_load(text)["sets"].items()}


def how_to_get(name: str) -> str:
    """The end of a message about a missing set; empty unless it is a shipped real one."""
    return f" {sources()[name].how_to_get}" if name in sources() else ""


def how_to_fill(root: Path) -> str:
    """The same, for the sets that are read from this folder."""
    return "".join(how_to_get(name) for name, each in sources().items() if root.match(each.folder))


def _source(name: str, **entry: Any) -> Source:
    files = tuple(
        PinnedFile(name=file, repository=pin["repository"], commit=pin["commit"], **facts)
        for pin in entry.pop("pins", ())
        for file, facts in pin["files"].items()
    )
    return Source(name=name, files=files, unavailable=tuple(entry.pop("unavailable", ())), **entry)
