"""Which code, libraries and data produced a result."""

import contextlib
import functools
import hashlib
import os
import platform
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from ...datasets import Dataset
from ...datasets.machine import core_count
from ...datasets.samples.dataset import digest_of

UNREADABLE = "unreadable"

_LIBRARIES = (
    "scikit-image",
    "shapely",
    "numpy",
    "scipy",
    "torch",
    "numba",
    "scikit-learn",
    "laspy",
    "pandas",
    "hydra-core",
    "mlflow",
)
_SOURCE_ROOT = Path(__file__).resolve().parents[2]


@functools.cache
def versions() -> dict[str, str]:
    found = {"treebench": metadata.version("treebench"), "source_digest": source_digest(), **_git_commit()}
    for library in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    machine = f"{platform.platform()}, {core_count()} cores"
    return {**found, "python": platform.python_version(), "machine": machine}


def code_digest() -> str:
    """Changes with treebench's source and with the libraries that it computes with."""
    return digest_of(
        {name: version for name, version in versions().items() if name not in ("commit", "machine")}
    )


@functools.cache
def source_digest() -> str:
    """Identifies the code also where there is no commit, or the checkout has changes."""
    digest = hashlib.sha256()
    for package in ("conf", "datasets", "harness", "methods"):
        for path in _files_in(package):
            digest.update(path.encode())
            digest.update((_SOURCE_ROOT / path).read_bytes())
    return digest.hexdigest()


def _files_in(folder: str) -> Iterator[str]:
    """In the same order on every system: Windows sorts paths without case, and macOS leaves hidden files about."""
    for entry in sorted(os.scandir(_SOURCE_ROOT / folder), key=lambda entry: entry.name):
        if entry.name.startswith(".") or entry.name == "__pycache__":
            continue
        if entry.is_dir():
            yield from _files_in(f"{folder}/{entry.name}")
        elif entry.is_file():
            yield f"{folder}/{entry.name}"


def _git_commit() -> dict[str, str]:
    if not (_SOURCE_ROOT / ".git").exists():
        return {}
    command = [
        "git",
        "-C",
        str(_SOURCE_ROOT),
        "describe",
        "--always",
        "--dirty",
        "--abbrev=40",
        "--exclude=*",
    ]
    try:
        return {"commit": subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()}
    except (OSError, subprocess.CalledProcessError):
        return {}


def sample_digests(dataset: Dataset) -> list[str]:
    digests = []
    for index in range(len(dataset)):
        try:
            digests.append(dataset.sample_digest(index))
        except Exception:  # the run records the reason, when it tries the sample
            digests.append(UNREADABLE)
    return digests


def dataset_digest(dataset: Dataset) -> str:
    return digest_of(sorted(zip(dataset.names, dataset.groups, sample_digests(dataset), strict=True)))


def named_files(value: Any) -> list[str]:
    """Hashes of the files and programs that parameters name, such as weights or a script."""
    if isinstance(value, Mapping):
        return named_files(
            [item for name, item in value.items() if name not in ("name", "tuned_on", "developed_on")]
        )
    if isinstance(value, list):
        return [digest for item in value for digest in named_files(item)]
    if not isinstance(value, str):
        return []
    try:
        with Path(shutil.which(value) or value).expanduser().open("rb") as file:
            return [hashlib.file_digest(file, "sha256").hexdigest()]
    except (OSError, ValueError, RuntimeError):
        return []
