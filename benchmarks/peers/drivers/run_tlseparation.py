"""TLSeparation's generic_tree with its defaults. Arguments: input, output, time log, seed."""

import sys

import numpy as np
from scipy.spatial import cKDTree
from stopwatch import logged
from tlseparation.scripts import generic_tree

source, target, log, seed = sys.argv[1:]
xyz = np.loadtxt(source, usecols=(0, 1, 2))
np.random.seed(int(seed))  # noqa: NPY002 - the peer draws from the global generator
with logged(log):
    wood, _ = generic_tree(xyz)
is_wood = cKDTree(wood[:, :3]).query(xyz)[0] < 1e-6
np.savetxt(target, np.column_stack([xyz, is_wood]), fmt="%.6f %.6f %.6f %d")
