"""What is known of each tree before its crown: where its trunk runs, and which clumps are its bark."""

from dataclasses import dataclass

import numpy as np

from .....datasets.arrays import Floats, Ints
from ..search import BallSearch
from ..stems import Stem
from .clumps import Clumps
from .routes import NOBODY

LEVEL_M = 0.5
LEVELS_M = LEVEL_M * np.arange(240)  # above the foot, to the top of the tallest known tree
_BARK_STEP_M = 0.1
# Bark swells about the fitted circle, and a voxel's centre lies off it.
_BARK_SWELLING, _BARK_MARGIN_M = 1.1, 0.08
_LEADER_PER_RADIUS = 240  # hardly a stem is more slender
_LEADER_REACH_M, _LEADER_COST = 0.5, 0.3  # the cost is that of a link with one chance in four of being false
_STRAIGHTENING_M = 10.0  # a tree that leans turns back towards the light


@dataclass(frozen=True, kw_only=True, eq=False)
class Trunk:
    """Attributes:
    axis_xy: At each of LEVELS_M; beyond ``seen_m`` it is a guess.
    radius_m: At breast height, and ``last_radius_m`` where it was last seen. 0 if not measured.
    """

    foot: Floats
    axis_xy: Floats
    seen_m: float
    radius_m: float = 0.0
    last_radius_m: float = 0.0


def trunk_of(stem: Stem) -> Trunk:
    seen_m = stem.track.centres[-1, 2] - stem.foot[2]
    return Trunk(
        foot=stem.foot,
        axis_xy=stem.track.centres_at(stem.foot[2] + straightened_m(seen_m))[:, :2],
        seen_m=seen_m,
        radius_m=stem.breast.radius_m,
        last_radius_m=float(np.median(stem.track.radii_m[-4:])),
    )


def straightened_m(seen_m: float) -> Floats:
    """The heights at which a straight trunk is where a real one is likely to be at LEVELS_M."""
    beyond_m = np.maximum(LEVELS_M - seen_m, 0)
    return np.asarray(np.minimum(LEVELS_M, seen_m) + _STRAIGHTENING_M * np.tanh(beyond_m / _STRAIGHTENING_M))


def bark_owners(voxels: Floats, stems: list[Stem]) -> Ints:
    """For each voxel on a tracked stem or limb, the stem counted from 1; else 0. The nearest surface wins."""
    search, owners, off_m = BallSearch(voxels), np.zeros(len(voxels), np.int32), np.full(len(voxels), np.inf)
    for number, stem in enumerate(stems, 1):
        for track in (stem.track, *stem.limbs):
            lowest_z = stem.foot[2] if track is stem.track else track.centres[0, 2]
            z = np.arange(lowest_z, track.centres[-1, 2] + _BARK_STEP_M, _BARK_STEP_M)
            centres, radii_m = track.centres_at(z), track.radii_at(z)
            balls = [
                search.in_ball(centre, reach_m)
                for centre, reach_m in zip(centres, _BARK_SWELLING * radii_m + _BARK_MARGIN_M, strict=True)
            ]
            near = np.unique(np.concatenate([np.empty(0, np.int32), *balls]))
            xyz = voxels[near]
            apart_m = np.linalg.norm(xyz - track.centres_at(xyz[:, 2]), axis=1) - track.radii_at(xyz[:, 2])
            nearer = apart_m < off_m[near]
            owners[near[nearer]], off_m[near[nearer]] = number, apart_m[nearer]
    return owners


def bark_sources(clumps: Clumps, bark: Ints) -> Ints:
    """The stem of each clump that is mostly its bark, else NOBODY."""
    voxels = np.flatnonzero(bark)
    base = np.int64(bark.max() + 1)
    keys, counts = np.unique(clumps.clump_of_voxel[voxels] * base + bark[voxels], return_counts=True)
    clump, stem = np.divmod(keys, base)
    # A third, since a thin stem shares its clumps with the twigs that leave it.
    order = np.argsort(counts, kind="stable")
    order = order[3 * counts[order] >= clumps.sizes[clump[order]]]
    sources = np.full(len(clumps), NOBODY, np.int32)
    sources[clump[order]] = stem[order]
    return sources


def with_leaders(clumps: Clumps, sources: Ints, trunks: list[Trunk]) -> tuple[Ints, Floats]:
    """The sources and the clumps where each trunk would go on, with the cost of starting a route at each.

    A trunk is lost to sight inside its crown, which a neighbour's routes would otherwise take over.
    """
    search, sources = BallSearch(clumps.xyz), sources.copy()
    costs = np.where(sources == NOBODY, np.inf, 0)
    for number, trunk in enumerate(trunks, 1):
        longest_m = _LEADER_PER_RADIUS * trunk.last_radius_m or _STRAIGHTENING_M
        for level in np.flatnonzero((trunk.seen_m < LEVELS_M) & (trunk.seen_m + longest_m > LEVELS_M)):
            centre = np.append(trunk.axis_xy[level], trunk.foot[2] + LEVELS_M[level])
            near = search.in_ball(centre, _LEADER_REACH_M)
            doubts = np.linalg.norm(clumps.xyz[near, :2] - centre[:2], axis=1) / _LEADER_REACH_M
            entry = _LEADER_COST * (doubts**2 + (LEVELS_M[level] - trunk.seen_m) / longest_m)
            is_cheaper = entry < costs[near]
            sources[near[is_cheaper]], costs[near[is_cheaper]] = number, entry[is_cheaper]
    return sources, costs


def level_of(above_foot_m: Floats) -> Ints:
    """The nearest of LEVELS_M."""
    return np.asarray(np.clip(np.round(above_foot_m / LEVEL_M), 0, len(LEVELS_M) - 1).astype(int))
