"""One TreeQSM model at the patch sizes that PyTLidar proposes. Arguments: input, output, time log, seed."""

import sys
from pathlib import Path

import numpy as np
from numba.core import event
from PyTLidar import build_inputs, run_qsm
from stopwatch import clocks, logged


class Compiling(event.Listener):
    """Sums the time in which numba compiles kernels or loads them from its cache."""

    def __init__(self):
        self.seconds, self.depth = np.zeros(2), 0

    def on_start(self, _):
        if not self.depth:
            self.seconds -= clocks()
        self.depth += 1

    def on_end(self, _):
        self.depth -= 1
        if not self.depth:
            self.seconds += clocks()


def skeleton_rows(cylinders):
    """A node ends each cylinder. A side branch also gets one at its start, joined to the end of its parent."""
    count = len(cylinders["radius"])
    ends = cylinders["start"] + cylinders["axis"] * cylinders["length"].reshape(-1, 1)
    parents = np.ravel(cylinders["parent"]).astype(int)
    # The root is node 0, and cylinder i ends in node i + 1.
    rows = [(0, -1, *cylinders["start"][0], cylinders["radius"][0])]
    for index, parent in enumerate(parents):
        radius_m, joint = cylinders["radius"][index], parent + 1
        if parent >= 0 and cylinders["extension"][parent] != index:
            count += 1
            rows.append((count, joint, *cylinders["start"][index], radius_m))
            joint = count
        rows.append((index + 1, joint, *ends[index], radius_m))
    return rows


source, target, log, seed = sys.argv[1:]
xyz = np.loadtxt(source, usecols=(0, 1, 2))
np.random.seed(int(seed))  # noqa: NPY002 - the peer draws from the global generator
compiling = Compiling()
with event.install_listener("numba:compiler_lock", compiling), logged(log, compiling.seconds):
    (inputs,) = build_inputs(xyz, savetxt=0, savepdf=0)
    inputs["Dist"] = 0  # point-to-model distances are no part of a skeleton
    (model,), _ = run_qsm(xyz, inputs, str(Path(source).parent))
np.savetxt(
    target,
    skeleton_rows(model["cylinder"]),
    fmt="%d,%d,%.6f,%.6f,%.6f,%.6f",
    header="node_id,parent_id,x,y,z,radius_m",
    comments="",
)
