"""Stores results and samples as arrays and JSON, so that opening a cache runs no code."""

import dataclasses
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...datasets import Frame, PointCloud, PointLabels, Sample, Skeleton, Stalks, Terrain, Trees
from ...datasets.arrays import Array

_CLASSES = {
    owner.__name__: owner
    for owner in (Frame, PointCloud, PointLabels, Sample, Skeleton, Stalks, Terrain, Trees)
}


def write_archive(path: Path, value: Any) -> None:
    """Raises TypeError for a value that it could not give back."""
    arrays: dict[str, Any] = {}
    layout = json.dumps(_encoded(value, arrays))
    np.savez(path, layout=np.frombuffer(layout.encode(), np.uint8), **arrays)


def read_archive(path: Path) -> Any:
    with np.load(path, allow_pickle=False) as arrays:
        return _decoded(json.loads(arrays["layout"].tobytes()), arrays)


def _encoded(value: Any, arrays: dict[str, Array]) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return {"objects": [_encoded(item, arrays) for item in value]}
        arrays[name := f"array_{len(arrays)}"] = value
        return {"array": name}
    if isinstance(value, tuple | list):
        return {"tuple": [_encoded(item, arrays) for item in value]}
    if isinstance(value, Mapping):
        return {"mapping": {name: _encoded(item, arrays) for name, item in value.items()}}
    if hasattr(value, "columns"):
        return {"table": {name: _encoded(value[name].to_numpy(), arrays) for name in value.columns}}
    if type(value) in _CLASSES.values():
        fields = {
            field.name: _encoded(getattr(value, field.name), arrays) for field in dataclasses.fields(value)
        }
        return {type(value).__name__: fields}
    raise TypeError(f"cannot store a {type(value).__name__}")


def _decoded(value: Any, arrays: Mapping[str, Array]) -> Any:
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    if kind == "array":
        return arrays[content]
    if kind in ("tuple", "objects"):
        items = [_decoded(item, arrays) for item in content]
        return tuple(items) if kind == "tuple" else items
    parts = {name: _decoded(item, arrays) for name, item in content.items()}
    if kind == "table":
        import pandas as pd

        return pd.DataFrame(parts)
    return parts if kind == "mapping" else _CLASSES[kind](**parts)
