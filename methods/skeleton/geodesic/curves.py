"""Smooth curves through noisy points."""

import numpy as np

from ....datasets.arrays import Floats, Ints

_ROBUST_ROUNDS = 2


def lengths_along(xyz: Floats) -> Floats:
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(xyz, axis=0), axis=1)))


def local_fit(place: Floats, values: Floats, weight: Floats, at: Floats, width: float, degree: int) -> Floats:
    """The value at each of ``at`` of a polynomial fitted to the (n, d) values within about ``width`` of it."""
    steps = (place - at[:, None]) / width
    terms = [weight * (np.exp(-0.5 * steps * steps) + 1e-9)]
    for _ in range(2 * degree):
        terms.append(terms[-1] * steps)
    powers = np.arange(degree + 1)
    normal = np.stack([term.sum(axis=1) for term in terms], axis=1)[:, powers + powers[:, None]]
    normal[:, powers[1:], powers[1:]] += 1e-9 * normal[:, :1, 0]
    columns = np.ascontiguousarray(values.T)
    moments = np.stack([np.einsum("an,dn->ad", term, columns) for term in terms[: degree + 1]], axis=1)
    fitted: Floats = np.linalg.solve(normal, moments)[:, 0]
    return fitted


def robust_weights(place: Floats, xyz: Floats, width: float, degree: int, stray_m: float) -> Floats:
    """Weights for ``local_fit`` that fade for points more than ``stray_m`` off the curve."""
    weight = np.ones(len(xyz))
    for _ in range(_ROBUST_ROUNDS):
        misses_m = np.linalg.norm(local_fit(place, xyz, weight, place, width, degree) - xyz, axis=1)
        weight = 1 / (1 + (misses_m / stray_m) ** 2)
    return weight


def weighted_means(values: Floats, weight: Floats, node: Ints, count: int) -> tuple[Floats, Floats]:
    """The mean of the (n, d) values at each of ``count`` nodes, and the weight behind it."""
    total = np.bincount(node, weight, count) + 1e-9
    return np.stack([np.bincount(node, weight * each, count) / total for each in values.T], axis=1), total
