"""Trees whose stems could not be tracked: under a UAV, or behind their own needles.

Any clump may be a root, at a cost that grows with its height. What a root then reaches more cheaply than the
stems do is its ground, and the clumps that carry most of that are its pole. A model says which are trees.
"""

from dataclasses import dataclass, replace

import numpy as np

from .....datasets.arrays import Floats, Ints
from ..vegetation import search_tree
from .clumps import Clumps, Columns
from .kernels import add_towards_roots
from .routes import FLOOR_M, NOBODY, Network
from .trunks import LEVEL_M, Trunk, level_of, straightened_m

_ROOT_COST_PER_M = 0.08
_UPRIGHT_COST_SHARE, _COST_PER_LEVEL_M = 0.2, 0.1  # so that routes keep to a stem, however sparse
_LOWEST_TOP_M, _FEWEST_CLUMPS = 2.5, 8  # anything less is left to the undergrowth
_POLE_LOAD = 0.3
_UPRIGHT_PRIOR_M2 = 0.5  # keeps a short pole from leaning by chance
_ON_AXIS_M = 0.4
_FAR_M = 10.0


@dataclass(frozen=True, eq=False)
class Pole:
    """``clumps`` are those on its axis, and ``reached`` all of its ground."""

    trunk: Trunk
    clumps: Ints
    reached: Ints


def find_poles(
    clumps: Clumps, network: Network, sources: Ints, trunks: list[Trunk]
) -> tuple[list[Pole], Columns]:
    """The candidates, largest first, and their features."""
    is_bark, first = sources != NOBODY, len(trunks) + 1
    entry_costs = _ROOT_COST_PER_M * np.maximum(clumps.heights_m - FLOOR_M, 0) * ~is_bark
    routes = _favouring_upright(network).routes(
        np.where(is_bark, sources, first + np.arange(len(clumps))), 1, entry_costs
    )
    root, costs, loads = routes.trees[:, 0], routes.costs[:, 0], clumps.sizes.astype(float)
    add_towards_roots(np.argsort(-costs, kind="stable"), routes.previous[:, 0].copy(), loads)

    counts, tops_m = np.bincount(root), np.zeros(root.max() + 1)
    np.maximum.at(tops_m, root, clumps.heights_m)
    chosen = first + np.flatnonzero(((counts >= _FEWEST_CLUMPS) & (tops_m > _LOWEST_TOP_M))[first:])
    chosen = chosen[np.argsort(-loads[chosen - first], kind="stable")]
    if not len(chosen):
        return [], {}
    order, stops = np.argsort(root, kind="stable"), np.cumsum(counts)
    poles = [_pole(clumps, order[stops[each] - counts[each] : stops[each]], loads) for each in chosen]

    from_stems = np.minimum(network.routes(sources, 1).costs[:, 0], _FAR_M)
    rows = [_describe(clumps, pole, from_stems) for pole in poles]
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    crossing = root[network.origins] != root[network.ends]
    border = np.bincount(root[network.origins[crossing]], np.exp(-network.costs[crossing]), len(counts))
    columns["border_per_clump"] = border[chosen] / counts[chosen]
    return poles, columns | _rivalry(poles, trunks, columns["voxels"])


def _favouring_upright(network: Network) -> Network:
    span = network.xyz[network.ends] - network.xyz[network.origins]
    level_m = np.hypot(span[:, 0], span[:, 1])
    slant = level_m / (np.hypot(level_m, span[:, 2]) + 1e-6)
    costs = network.costs * np.maximum(slant, _UPRIGHT_COST_SHARE) + _COST_PER_LEVEL_M * level_m * slant
    return replace(network, costs=costs)


def _pole(clumps: Clumps, reached: Ints, loads: Floats) -> Pole:
    heavy = reached[loads[reached] >= _POLE_LOAD * loads[reached].max()]
    xyz = clumps.xyz[heavy]
    weights = np.ones(len(heavy))
    for _ in range(3):  # A line that a detour through a shrub or a bough does not move.
        middle = np.average(xyz, axis=0, weights=weights)
        rises_m = xyz[:, 2] - middle[2]
        slope = (weights * rises_m) @ (xyz - middle)[:, :2] / (weights @ rises_m**2 + _UPRIGHT_PRIOR_M2)
        off_m = np.linalg.norm(xyz[:, :2] - middle[:2] - np.outer(rises_m, slope), axis=1)
        weights = 1 / (1 + (2 * off_m / _ON_AXIS_M) ** 2)
    on_axis = heavy[off_m <= max(_ON_AXIS_M, off_m.min())]
    lowest = on_axis[clumps.xyz[on_axis, 2].argmin()]
    lowest_z, highest_z = clumps.xyz[lowest, 2], clumps.xyz[on_axis, 2].max()
    foot_z = lowest_z - clumps.heights_m[lowest]
    # Its lean is trusted no farther down than it was seen.
    z = np.maximum(foot_z + straightened_m(highest_z - foot_z), 2 * lowest_z - highest_z)
    axis_xy = middle[:2] + np.outer(z - middle[2], slope)
    trunk = Trunk(foot=np.append(axis_xy[0], foot_z), axis_xy=axis_xy, seen_m=highest_z - foot_z)
    return Pole(trunk, on_axis, reached)


def _describe(clumps: Clumps, pole: Pole, from_stems: Floats) -> dict[str, float]:
    xyz, trunk = clumps.xyz[pole.reached], pole.trunk
    levels = level_of(xyz[:, 2] - trunk.foot[2])
    offsets_m = xyz[:, :2] - trunk.axis_xy[levels]
    off_m, top = np.linalg.norm(offsets_m, axis=1), xyz[:, 2].argmax()
    lowest_m, top_m = clumps.heights_m[pole.clumps].min(), clumps.heights_m[pole.reached[top]]
    ends_xy = trunk.axis_xy[level_of(np.array([lowest_m, trunk.seen_m]))]
    return {
        "voxels": clumps.sizes[pole.reached].sum(),
        "clumps": len(pole.reached),
        "lowest_m": lowest_m,
        "top_m": top_m,
        "start_share": lowest_m / top_m,
        "pole_m": trunk.seen_m - lowest_m,
        "pole_clumps": len(pole.clumps),
        "lean": float(np.linalg.norm(ends_xy[1] - ends_xy[0])) / (trunk.seen_m - lowest_m + LEVEL_M),
        "filled_axis_m": LEVEL_M * len(np.unique(levels[off_m < _ON_AXIS_M])),
        "width_m": off_m.mean(),
        "slimness": off_m.mean() / (np.ptp(xyz[:, 2]) + LEVEL_M),
        "lopsidedness": float(np.linalg.norm(offsets_m.mean(axis=0))) / (off_m.mean() + 1e-6),
        "top_off_axis_m": off_m[top],
        "top_below_canopy_m": clumps.traits["below_canopy_m"][pole.reached[top]],
        "least_cost_from_stems": from_stems[pole.clumps].min(),
        "cost_from_stems": np.median(from_stems[pole.reached]),
        **{f"pole_{name}": values[pole.clumps].mean() for name, values in clumps.traits.items()},
    }


def _rivalry(poles: list[Pole], trunks: list[Trunk], voxels: Floats) -> Columns:
    """How near each pole's middle comes to a tracked stem, and to a larger pole."""
    everyone = [*trunks, *(pole.trunk for pole in poles)]
    feet, axes_xy = np.array([t.foot for t in everyone]), np.array([t.axis_xy for t in everyone])
    search, rows = search_tree(feet[:, :2]), []
    for own, pole in enumerate(poles, len(trunks)):
        near = np.array(search.query_ball_point(feet[own, :2], _FAR_M, return_sorted=True))
        near = near[near < own]
        z = feet[own, 2] + 0.75 * pole.trunk.seen_m
        at_xy = axes_xy[near, level_of(z - feet[near, 2])] - axes_xy[own, level_of(z - feet[own, 2])]
        apart_m, is_stem = np.linalg.norm(at_xy, axis=1), near < len(trunks)
        larger = near[~is_stem][apart_m[~is_stem].argmin()] if not is_stem.all() else own
        rows.append(
            (
                apart_m[is_stem].min(initial=_FAR_M),
                apart_m[~is_stem].min(initial=_FAR_M),
                voxels[own - len(trunks)] / voxels[larger - len(trunks)],
            )
        )
    return dict(zip(("to_stem_m", "to_larger_m", "share_of_larger"), np.array(rows).T, strict=True))
