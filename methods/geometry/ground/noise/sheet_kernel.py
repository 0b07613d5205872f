"""The compiled search for the plane that most of a few points lie on."""

import numpy as np

from .....datasets.arrays import Floats, Ints
from ...cpu.kernels import kernel


@kernel
def consensus_planes(lows: Floats, around: Ints, triples: Floats, tolerance_m: float) -> Floats:
    """For each row of ``around``, which names ``lows`` and ends in any -1: a, b, c of z = a x + b y + c.

    ``triples`` holds (trials, 3) shares from 0 to 1, which pick the points of each trial.
    """
    planes = np.full((len(around), 3), np.nan)
    x, y, z = np.empty(around.shape[1]), np.empty(around.shape[1]), np.empty(around.shape[1])
    for row in range(len(around)):
        count = 0
        for low in around[row]:
            if low >= 0:
                x[count], y[count], z[count] = lows[low, 0], lows[low, 1], lows[low, 2]
                count += 1
        least_cost = np.inf
        for trial in range(len(triples) if count else 0):
            p, q, r = (
                int(triples[trial, 0] * count),
                int(triples[trial, 1] * count),
                int(triples[trial, 2] * count),
            )
            area = (x[q] - x[p]) * (y[r] - y[p]) - (x[r] - x[p]) * (y[q] - y[p])
            if abs(area) < 1e-6:
                continue
            a = ((z[q] - z[p]) * (y[r] - y[p]) - (z[r] - z[p]) * (y[q] - y[p])) / area
            b = ((x[q] - x[p]) * (z[r] - z[p]) - (x[r] - x[p]) * (z[q] - z[p])) / area
            c, cost = z[p] - a * x[p] - b * y[p], 0.0
            for point in range(count):
                cost += min((z[point] - a * x[point] - b * y[point] - c) ** 2, tolerance_m**2)
            if cost < least_cost:
                least_cost, planes[row, 0], planes[row, 1], planes[row, 2] = cost, a, b, c
    return planes
