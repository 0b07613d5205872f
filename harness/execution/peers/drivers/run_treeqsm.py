"""Calls TreeQSM in PyTLidar."""

import tempfile
from typing import Any

import numpy as np
from PyTLidar import build_inputs, run_qsm  # type: ignore[import-not-found]

PATCHES = {
    "first_patch_m": "PatchDiam1",
    "smallest_patch_m": "PatchDiam2Min",
    "largest_patch_m": "PatchDiam2Max",
}


def cylinders(xyz: Any, *, seed: int, **patches_m: float | None) -> dict[str, Any]:
    np.random.seed(seed)  # noqa: NPY002 - it draws from the global generator
    (inputs,) = build_inputs(xyz, savetxt=0, savepdf=0)
    if any(patches_m.values()):
        sizes = [[patches_m[ours] or inputs[its][0]] for ours, its in PATCHES.items()]
        (inputs,) = build_inputs(xyz, custom=sizes, savetxt=0, savepdf=0)
    inputs["Dist"] = 0  # point-to-model distances are no part of a skeleton
    with tempfile.TemporaryDirectory() as folder:
        (model,), _ = run_qsm(xyz, inputs, folder)
    found = model["cylinder"]
    start = np.asarray(found["start"], float)
    return {
        "start": start,
        "end": start + found["axis"] * found["length"].reshape(-1, 1),
        "radius": np.ravel(found["radius"]),
        "parent": np.ravel(found["parent"]).astype(np.int64),
        "order": np.ravel(found["BranchOrder"]).astype(np.int64),
    }
