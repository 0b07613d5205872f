"""Finds the files that `input=` stands for."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path

from ....datasets import ConfigError, InputError
from ....datasets.formats.reading import READER_OF_SUFFIX

# Files, folders and patterns such as `plots/*.laz`, which a shell on Windows leaves unexpanded.
Inputs = str | Path | Sequence[str | Path]


def list_inputs(inputs: Inputs) -> list[Path]:
    sources = inputs if isinstance(inputs, list | tuple) else [inputs]
    paths = [Path(each).expanduser() for each in sources if isinstance(each, str | os.PathLike)]
    if len(paths) < len(sources):
        raise ConfigError(
            f"input= takes files and folders, not a {type(inputs).__name__}. For points in memory, use "
            "treebench.harness.apply(points, task=...)."
        )
    if not paths:
        raise InputError("The list of inputs is empty. Check input=.")
    return list(dict.fromkeys(file.absolute() for path in paths for file in _files_of(path)))


def _files_of(source: Path) -> list[Path]:
    formats = ", ".join(READER_OF_SUFFIX)
    if source.is_dir():
        if clouds := _clouds_among(list(source.iterdir())):
            return clouds
        raise InputError(
            f"{source.absolute()} holds no point cloud files ({formats}). Subfolders are not searched."
        )
    if source.exists():
        return [source]
    if not set("*?[") & set(str(source)):
        raise InputError(f"There is no file or folder {source.absolute()}. Check input=.")
    # Brackets are commoner in names than in patterns.
    relative = str(source.relative_to(source.anchor))
    for pattern in (relative.replace("[", "[[]"), relative):
        with contextlib.suppress(ValueError):  # `**` within a name
            if clouds := _clouds_among(list(Path(source.anchor).glob(pattern))):
                return clouds
    raise InputError(
        f"There is no file or folder {source.absolute()}, and no point cloud matches it. Check input=."
    )


def _clouds_among(paths: Sequence[Path]) -> list[Path]:
    visible = (path for path in paths if path.is_file() and not path.name.startswith("."))
    return sorted(path for path in visible if path.suffix.lower() in READER_OF_SUFFIX)
