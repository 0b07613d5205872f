"""The stored 3D view of one sample: its prediction and errors, small enough to put in a report."""

import base64
import json
from pathlib import Path
from typing import Any

import numpy as np

from ...datasets import InputError, Result, Sample
from ...datasets.formats.atomic import write_text
from ..tasks.task import Task

FORMAT_VERSION = 1

_STEPS = 2**16 - 1


def save_view(task: Task, sample: Sample, result: Result, path: Path) -> None:
    """Coordinates are base64 of little-endian uint16 triples, in ``step_m`` from the view's lowest corner."""
    panels = task.view(sample.cloud, result, sample.reference)
    everything = np.concatenate([np.empty((0, 3))] + [each.xyz for part in panels.values() for each in part])
    if not len(everything):
        return
    low = everything.min(axis=0)
    step_m = float(np.ptp(everything, axis=0).max()) / _STEPS or 1.0
    stored = {
        name: [
            {
                "label": layer.label,
                "colour": layer.colour,
                "shape": layer.shape,
                "xyz": base64.b64encode(np.rint((layer.xyz - low) / step_m).astype("<u2").tobytes()).decode(),
            }
            for layer in layers
            if len(layer.xyz)
        ]
        for name, layers in panels.items()
    }
    view = {"sample": sample.name, "points": len(sample.cloud), "step_m": step_m, "panels": stored}
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, json.dumps({"format_version": FORMAT_VERSION, **view}, separators=(",", ":")))


def load_view(path: Path) -> dict[str, Any]:
    try:
        view = json.loads(path.read_text(encoding="utf-8"))
        if view["format_version"] <= FORMAT_VERSION:
            return {key: view[key] for key in ("sample", "points", "step_m", "panels")}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a whole view ({error}). Run its method again.") from None
    raise InputError(f"A newer treebench wrote {path}. Upgrade to open it.")
