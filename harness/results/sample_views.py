"""The stored 3D view of one sample: its reference, prediction and errors, small enough to put in a report."""

import base64
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ...datasets import InputError, Result, Sample
from ...datasets.formats.atomic import write_text
from ..tasks.task import Task

FORMAT_VERSION = 2
# Of a set's first sample. The worst samples' files start with their rank.
SHARED_VIEW = "first.json"

_STEPS = 2**16 - 1


def save_view(task: Task, sample: Sample, result: Result, path: Path) -> None:
    """Coordinates are base64 of little-endian uint16 triples, in ``step_m`` from the view's lowest corner.

    That is at ``corner_m`` in the cloud's local metres, and ``axes`` lead from those to the file's coordinates.
    """
    from ..tasks.canvas import FileAxis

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
    view["corner_m"] = low.tolist()
    view["axes"] = [asdict(FileAxis.of(sample.cloud.frame, axis)) for axis in range(3)]
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, json.dumps({"format_version": FORMAT_VERSION, **view}, separators=(",", ":")))


def load_view(path: Path) -> dict[str, Any]:
    try:
        view = json.loads(path.read_text(encoding="utf-8"))
        if view["format_version"] == 1:  # it does not know where it lies
            view |= {"corner_m": [0, 0, 0], "axes": None}
        if view["format_version"] <= FORMAT_VERSION:
            return {key: view[key] for key in ("sample", "points", "step_m", "corner_m", "axes", "panels")}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a whole view ({error}). Run its method again.") from None
    raise InputError(f"A newer treebench wrote {path}. Upgrade to open it.")
