"""The claims on each clump, and the evidence for them. Slot 0 is that of no tree; the others are nearby trees'."""

from dataclasses import dataclass

import numpy as np

from .....datasets.arrays import Array, Bools, Floats, Ints
from ..vegetation import search_tree
from .clumps import Clumps, Columns
from .kernels import DESCENT, LENGTH, RISE, WORST_LINK
from .routes import FLOOR_M, NOBODY, Network, Routes
from .trunks import LEVEL_M, LEVELS_M, Trunk, level_of, with_leaders

_RIVALS = 4
_NEARBY_TREES, _PEERS = 60, 9
_HEIGHT_EXPONENT = 2 / 3  # height goes roughly as this power of diameter (McMahon 1973)
_HIGHEST_COST = 30.0
_FAR_M = 30.0
_CROWN_LEVELS = 5
_TOP_SHARE = 0.97  # of a tree's voxels lie under what counts as its top, which strays then cannot move
_NEAR_STEPS, _FAR_STEPS = 3, 8


@dataclass(frozen=True, kw_only=True, eq=False)
class Claims:
    """Arrays are (clumps, slots).

    Attributes:
        levels: Of the clump on the claiming tree.
        offsets_m: Level, from that tree's axis.
        evidence: Features that do not depend on who gets the other clumps. Some have one column for all slots.
    """

    clumps: Clumps
    network: Network
    trunks: list[Trunk]
    trees: Ints
    levels: Ints
    offsets_m: Floats
    evidence: Columns

    @property
    def is_made(self) -> Bools:
        return np.asarray(self.trees != NOBODY)


def claims_of(clumps: Clumps, network: Network, sources: Ints, trunks: list[Trunk]) -> Claims:
    floor = np.where((clumps.heights_m < FLOOR_M) & (sources == NOBODY), 0, NOBODY)
    leaders, entry_costs = with_leaders(clumps, sources, trunks)
    both = zip(network.routes(floor, 1), network.routes(leaders, _RIVALS, entry_costs), strict=True)
    trees, costs, _, trails = Routes._make(np.concatenate(pair, axis=1) for pair in both)
    trees[:, 0] = 0
    is_tree, row = trees > 0, np.maximum(trees - 1, 0)
    costs = np.minimum(costs, _HIGHEST_COST).astype(np.float32)

    def of_trunk(values: list[float]) -> Floats:
        return np.asarray(np.array(values, np.float32)[row] * is_tree)

    above_foot_m = (clumps.xyz[:, 2:] - np.array([trunk.foot[2] for trunk in trunks])[row]).astype(np.float32)
    levels = level_of(above_foot_m)
    axes_xy = np.array([trunk.axis_xy for trunk in trunks])
    offsets_m = (clumps.xyz[:, None, :2] - axes_xy[row, levels]).astype(np.float32)
    off_m = np.where(is_tree, np.linalg.norm(offsets_m, axis=2), _FAR_M)
    radii_m = of_trunk([trunk.radius_m for trunk in trunks])
    unseen_m = (above_foot_m - of_trunk([trunk.seen_m for trunk in trunks])) * is_tree
    stature = np.where(radii_m > 0, above_foot_m / np.maximum(radii_m, 0.01) ** _HEIGHT_EXPONENT, -1)
    outward = offsets_m / (off_m[:, :, None] + 1e-6)
    from_bark = network.routes(sources, _RIVALS - 1)
    bark_costs = np.full(costs.shape, _HIGHEST_COST, np.float32)
    for tree, cost in zip(from_bark.trees.T, from_bark.costs.T, strict=True):
        np.minimum(bark_costs, cost[:, None], out=bark_costs, where=trees == tree[:, None])
    evidence = {
        "bark_cost": bark_costs,
        "bark_cost_ratio": (bark_costs + 0.01) / (_least_of_others(bark_costs) + 0.01),
        "is_tree": is_tree,
        "cost": costs,
        "cost_lead": _least_of_others(costs) - costs,
        "cost_ratio": (costs + 0.01) / (_least_of_others(np.where(is_tree, costs, _HIGHEST_COST)) + 0.01),
        "floor_cost": costs[:, :1],
        "route_m": trails[..., LENGTH],
        "worst_link": trails[..., WORST_LINK],
        "worst_link_lead": _least_of_others(np.where(is_tree, trails[..., WORST_LINK], _HIGHEST_COST))
        - trails[..., WORST_LINK],
        "descent_m": trails[..., DESCENT],
        "route_rise": trails[..., RISE] / (trails[..., LENGTH] + LEVEL_M),
        "off_axis_m": off_m,
        "off_axis_ratio": (off_m + 0.1) / (_least_of_others(off_m) + 0.1),
        "nearest_axis_m": off_m.min(axis=1, keepdims=True),
        "off_axis_per_height": off_m / (np.abs(above_foot_m) + 1),
        "off_axis_per_radius": np.where(radii_m > 0, off_m / np.maximum(radii_m, 0.01), -1),
        "radius_m": radii_m,
        "radius_ratio": radii_m / (0.01 - _least_of_others(-radii_m)),
        "unseen_m": unseen_m,
        "unseen_per_radius": unseen_m / (of_trunk([trunk.last_radius_m for trunk in trunks]) + 0.01),
        "stature": stature,
        **{name: values[:, None] for name, values in clumps.traits.items()},
    }
    for name, axes in (("direction", clumps.directions), ("trend", clumps.trends)):
        # A limb points away from its own stem, and mostly upwards.
        evidence[f"{name}_outward"] = (
            outward[..., 0] * axes[:, :1] + outward[..., 1] * axes[:, 1:2]
        ) * is_tree
        aside = np.abs(outward[..., 0] * axes[:, 1:2] - outward[..., 1] * axes[:, :1])
        evidence[f"{name}_aside"] = aside * is_tree
    return Claims(
        clumps=clumps,
        network=network,
        trunks=trunks,
        trees=trees,
        levels=levels,
        offsets_m=offsets_m,
        evidence=evidence,
    )


def context_of(claims: Claims, shares: Floats) -> Columns:
    """Features from an earlier sharing: who got the clumps around, and what shape that gave each tree."""
    network, trees = claims.network, claims.trees
    weights = np.exp(-network.costs) * np.sqrt(claims.clumps.sizes[network.ends])
    rises = network.xyz[network.ends, 2] > network.xyz[network.origins, 2]
    beside = network.spread(trees, shares, weights, 1)
    near = network.spread(trees, beside, weights, _NEAR_STEPS)
    # Sure links count for far more here, so that a bough's clumps vote together.
    along_wood = weights / network.costs**2
    return {
        "share": shares,
        "share_beside": beside,
        "share_near": near,
        "share_far": network.spread(trees, near, weights, _FAR_STEPS),
        "share_along_wood": network.spread(trees, shares, along_wood, _FAR_STEPS),
        "share_below": network.spread(trees, beside, weights * np.where(rises, 0.05, 1), _NEAR_STEPS),
        "share_above": network.spread(trees, beside, weights * np.where(rises, 1, 0.05), _NEAR_STEPS),
        **_crown_shapes(claims, shares),
    }


def _crown_shapes(claims: Claims, shares: Floats) -> Columns:
    is_tree, row, levels = claims.trees > 0, np.maximum(claims.trees - 1, 0), claims.levels
    voxels = shares**2 * claims.clumps.sizes[:, None] * is_tree
    shape, place = (len(claims.trunks), len(LEVELS_M)), row * len(LEVELS_M) + levels

    def by_level(values: Floats | float) -> Floats:
        from scipy.ndimage import uniform_filter1d

        sums = np.bincount(place.ravel(), (voxels * values).ravel(), shape[0] * shape[1]).reshape(shape)
        return np.asarray(uniform_filter1d(sums, _CROWN_LEVELS, axis=1, mode="constant"))

    filled = by_level(1.0).clip(min=0) + 1e-3
    x_m, y_m = (
        offset - (by_level(offset) / filled).take(place) for offset in claims.offsets_m.transpose(2, 0, 1)
    )
    off_m = np.where(is_tree, np.hypot(x_m, y_m), _FAR_M)
    widths_m = (by_level(off_m) / filled).take(place).clip(min=0) + 0.1
    beneath = np.cumsum(filled, axis=1)
    tops = (beneath < _TOP_SHARE * beneath[:, -1:]).sum(axis=1)
    fullness = filled.take(place) * is_tree
    return {
        "off_centre_m": off_m,
        "off_centre_per_width": off_m / widths_m,
        "off_centre_ratio": (off_m / widths_m + 0.1) / (_least_of_others(off_m / widths_m) + 0.1),
        "over_top_m": LEVEL_M * (levels - tops[row]) * is_tree,
        "of_usual_height": (levels + 1) / _usual_tops(claims.trunks, tops + 1)[row] * is_tree,
        "share_beneath": (beneath / beneath[:, -1:]).take(place) * is_tree,
        "fullness": (filled / filled.max(axis=1, keepdims=True)).take(place) * is_tree,
        "fullness_ratio": fullness / (1 - _least_of_others(-fullness)),
        "fullness_below": filled[row, np.maximum(levels - _CROWN_LEVELS, 0)] / (fullness + 1) * is_tree,
    }


def _usual_tops(trunks: list[Trunk], tops: Ints) -> Floats:
    """The median top of the nearby trees most like each in diameter. A tree without one keeps its own."""
    usual, measured = tops.astype(float), np.flatnonzero([trunk.radius_m > 0 for trunk in trunks])
    if len(measured) > _PEERS:
        sizes = np.log([trunks[row].radius_m for row in measured])
        feet = np.array([trunks[row].foot for row in measured])
        nearby = search_tree(feet).query(feet, min(_NEARBY_TREES, len(feet)))[1]
        alike = np.argsort(np.abs(sizes[nearby] - sizes[:, None]), axis=1, kind="stable")[:, :_PEERS]
        peers = np.take_along_axis(nearby, alike, axis=1)
        scales = np.exp(_HEIGHT_EXPONENT * (sizes[:, None] - sizes[peers]))
        usual[measured] = np.median(tops[measured[peers]] * scales, axis=1)
    return usual


def _least_of_others(values: Array) -> Array:
    least, second = np.sort(values, axis=1)[:, :2].T[:, :, None]
    return np.asarray(np.where(values == least, second, least))
