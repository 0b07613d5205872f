"""The skeleton of a crown in which single twigs cannot be told apart: the stem and the limbs that carry it."""

import numpy as np
from scipy.spatial import KDTree

from ....datasets import Skeleton
from ....datasets.arrays import Floats
from .curves import lengths_along, local_fit, robust_weights, weighted_means
from .routes import Route, busiest_routes, crown_of
from .slicing import BarkGraph
from .stem import fit_stem
from .tubes import Tubes

_MOST_EXPLAINED_SHARE = 0.74
_FEWEST_POINTS = 1000
_FEWEST_ON_ROUTE = 8
_LEAST_EVIDENCE = 0.017
_MOST_SHARED = 0.5
_BACKWARD_STEPS = 12
_BACKWARD_COST = 0.3
_PULLING_POINTS = 12
# Lengths are in point spacings.
_MOST_NOISE = 0.8
_STEP = 1.3
_STIFFNESS = 16.0
_STRAY = 1.6
_PULL_REACH = 2.0
_SAME_LIMB = 4.0
_ON_AXIS = 1.5


def is_foliage(surface: BarkGraph, tubes: Tubes) -> bool:
    """Whether the points fill volumes, and many lie on no tube.

    Dense bare twigs do only the first. Bare wood does both if its noise is as wide as the point spacing.
    """
    return bool(
        len(surface.xyz) >= _FEWEST_POINTS
        and tubes.starts[1] >= _FEWEST_ON_ROUTE
        and surface.is_diffuse
        and tubes.noise_m < _MOST_NOISE * surface.spacing_m
        and np.mean(tubes.nodes.of_point >= 0) < _MOST_EXPLAINED_SHARE
    )


def trace_limbs(surface: BarkGraph, tubes: Tubes, shortest_m: float, device: str) -> Skeleton:
    unit_m = surface.spacing_m
    stem = fit_stem(surface, tubes)
    crown = crown_of(surface, stem)
    points, count = KDTree(crown, balanced_tree=False), len(stem.xyz)
    skeleton = Skeleton(stem.xyz, np.arange(count) - 1, stem.radius_m, np.zeros(count, np.int64))
    routes = [
        each for each in busiest_routes(crown, stem, unit_m, device) if len(each.xyz) >= _FEWEST_ON_ROUTE
    ]
    curves = [(route, _curve_along(route, points, unit_m)) for route in routes]
    limbs = [limb for limb in curves if _evidence(*limb, points, unit_m) >= _LEAST_EVIDENCE]
    # Limbs that aim at the stem's axis go first. One that passes it by may grow from them.
    axis = KDTree(stem.xyz)
    for route, curve in sorted(limbs, key=lambda limb: max(axis.query(limb[1])[0].min(), _ON_AXIS * unit_m)):
        skeleton = _with_limb(skeleton, route, curve, unit_m, shortest_m)
    return skeleton


def _curve_along(route: Route, points: KDTree, unit_m: float) -> Floats:
    """Evenly spaced nodes, drawn to the middle of the points nearby. The first few run on behind the base."""
    width_m, step_m = _STIFFNESS * unit_m, _STEP * unit_m
    place_m = lengths_along(route.xyz)
    place_m = lengths_along(local_fit(place_m, route.xyz, np.ones(len(place_m)), place_m, width_m / 2, 1))
    weight = robust_weights(place_m, route.xyz, width_m, 2, _STRAY * unit_m)
    at_m = step_m * np.arange(-_BACKWARD_STEPS, max(place_m[-1] / step_m, 3))
    seen_m = at_m[_BACKWARD_STEPS:]
    curve = local_fit(place_m, route.xyz, weight, seen_m, width_m, 2)
    near = points.data[np.unique(points.query(curve, _PULLING_POINTS)[1])]
    distance_m, node = KDTree(curve).query(near)
    closeness = np.exp(-0.5 * (distance_m / (_PULL_REACH * unit_m)) ** 2)
    pulls, weight = weighted_means(near - curve[node], closeness, node, len(curve))
    return local_fit(seen_m, curve + pulls, np.sqrt(weight), at_m, width_m, 2)


def _evidence(route: Route, curve: Floats, points: KDTree, unit_m: float) -> float:
    """The share of the crown carried, less if the curve runs through empty space: wood returns points."""
    gap_m = points.query(curve[_BACKWARD_STEPS:])[0].mean()
    return float(route.share[0] * unit_m / (gap_m + 1e-12))


def _with_limb(skeleton: Skeleton, route: Route, curve: Floats, unit_m: float, shortest_m: float) -> Skeleton:
    """Joins the curve on where it comes nearest to its host, unless it is short or repeats another."""
    is_shared = KDTree(skeleton.xyz).query(curve[_BACKWARD_STEPS:])[0] < _SAME_LIMB * unit_m
    if is_shared.mean() > _MOST_SHARED:
        return skeleton
    last = _BACKWARD_STEPS + int(is_shared.argmin())
    gaps_m, nearest = KDTree(skeleton.xyz).query(curve[: last + 1])
    foot = np.argmin(gaps_m - _BACKWARD_COST * _STEP * unit_m * np.arange(last + 1))
    host, limb = nearest[foot], curve[foot + 1 :]
    if lengths_along(np.r_[skeleton.xyz[[host]], limb])[-1] < shortest_m:
        return skeleton
    # The pipe model: the stem's section is shared out as the crown is.
    share = np.interp(np.linspace(0, 1, len(limb)), np.linspace(0, 1, len(route.share)), route.share)
    radius_m = np.median(skeleton.radius_m[skeleton.order == 0]) * np.sqrt(share)
    return Skeleton(
        np.r_[skeleton.xyz, limb],
        np.r_[skeleton.parent, host, len(skeleton.xyz) + np.arange(len(limb) - 1)],
        np.r_[skeleton.radius_m, np.minimum(radius_m, skeleton.radius_m[host])],
        np.r_[skeleton.order, np.full(len(limb), skeleton.order[host] + 1)],
    )
