"""Gives every point to a stem.

Crowns grow from the stems along the paths with the smallest gaps. A stem is lost to sight inside its crown, which
a neighbour's paths may then take over. So a second round carries each stem on upwards as a leader, to a height
that the first round shows to be usual for its diameter.
"""

from dataclasses import dataclass

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import voxel_thin
from .paths import CheapestPaths, Links, link_neighbours
from .rings import median
from .search import BallSearch
from .stems import Stem
from .vegetation import search_tree

_VOXEL_M = 0.12
_MAX_LINK_M = 1.5
_LEADER_SHARE = 0.9
_LEADER_RADIUS_M = 0.3
_LEADER_GAP_M = 1.0
_LEADER_PER_DIAMETER = 120
_MIN_PEERS = 5
_PEERS = 60
_OVERSHOOT = 1.25


@dataclass(frozen=True)
class VoxelCanopy:
    """The cloud in voxels, each linked to its neighbours."""

    xyz: Floats
    voxel_of_point: Ints
    search: BallSearch
    links: Links


def canopy_of(xyz: Floats, device: str) -> VoxelCanopy:
    voxels, voxel_of_point = voxel_thin(xyz, _VOXEL_M)
    return VoxelCanopy(
        voxels, voxel_of_point, BallSearch(voxels), link_neighbours(voxels, 10, _MAX_LINK_M, device)
    )


def assign_points(canopy: VoxelCanopy, stems: list[Stem]) -> Ints:
    """Each point's stem counted from 1, or 0."""
    paths = CheapestPaths(canopy.links)
    bark = _bark_owners(canopy, stems)
    usual_m = _usual_heights_m(stems, _heights_m(canopy, stems, paths.grow(bark)))
    sources = np.where(bark > 0, bark, _leader_owners(canopy, stems, usual_m))
    owners = _hand_over_strays(canopy, stems, paths.grow(sources), sources, usual_m)
    return np.where(_is_undergrowth(canopy, stems, owners, bark), 0, owners).take(canopy.voxel_of_point)


def _bark_owners(canopy: VoxelCanopy, stems: list[Stem]) -> Ints:
    owners = np.zeros(len(canopy.xyz), dtype=np.int32)
    for number, stem in enumerate(stems, 1):
        for track in (stem.track, *stem.limbs):
            z = np.arange(
                stem.foot[2] if track is stem.track else track.centres[0, 2], track.centres[-1, 2], 0.1
            )
            for centre, radius_m in zip(track.centres_at(z), track.radii_at(z) * 1.1 + 0.08, strict=True):
                owners[canopy.search.in_ball(centre, radius_m)] = number
    return owners


def _heights_m(canopy: VoxelCanopy, stems: list[Stem], owners: Ints) -> Floats:
    tops_z = np.array([0.0, *(stem.track.centres[-1, 2] for stem in stems)])
    np.maximum.at(tops_z, owners, canopy.xyz[:, 2])
    return np.asarray(tops_z[1:] - [stem.foot[2] for stem in stems])


def _usual_heights_m(stems: list[Stem], heights_m: Floats) -> Floats:
    """The median height of the nearby trees most like each in diameter."""
    if len(stems) <= _MIN_PEERS:
        return heights_m
    sizes = np.log([stem.breast.radius_m for stem in stems])
    feet = np.array([stem.foot for stem in stems])
    nearby = search_tree(feet).query(feet, min(_PEERS, len(stems)))[1]
    unlike = np.abs(sizes[nearby] - sizes[:, None])
    peers = np.take_along_axis(nearby, np.argsort(unlike, axis=1, kind="stable"), axis=1)
    peers = peers[:, : max(_MIN_PEERS, nearby.shape[1] // 5)]
    # Height goes roughly as diameter to the power 2/3 (McMahon 1973).
    return np.asarray(np.median(heights_m[peers] * np.exp(2 / 3 * (sizes[:, None] - sizes[peers])), axis=1))


def _leader_owners(canopy: VoxelCanopy, stems: list[Stem], usual_m: Floats) -> Ints:
    owners = np.zeros(len(canopy.xyz), dtype=np.int32)
    nearest_m = np.full(len(canopy.xyz), np.inf)
    for number, stem in enumerate(stems, 1):
        for track in (stem.track, *stem.limbs):
            last_z = track.centres[-1, 2]
            longest_m = _LEADER_PER_DIAMETER * 2 * median(track.radii_m[-4:])
            top_z = min(stem.foot[2] + _LEADER_SHARE * usual_m[number - 1], last_z + longest_m)
            for centre in track.centres_at(np.arange(last_z, top_z, 0.2)):
                if centre[2] - last_z > _LEADER_GAP_M:
                    break
                reach_m = _LEADER_RADIUS_M + 0.05 * (centre[2] - track.centres[-1, 2])
                near = canopy.search.in_ball(centre, reach_m)
                apart_m = np.linalg.norm(canopy.xyz[near] - centre, axis=1)
                nearer = apart_m < nearest_m[near]
                owners[near[nearer]], nearest_m[near[nearer]] = number, apart_m[nearer]
                last_z = centre[2] if len(near) else last_z
    return owners


def _hand_over_strays(
    canopy: VoxelCanopy, stems: list[Stem], owners: Ints, sources: Ints, usual_m: Floats
) -> Ints:
    """What a tree holds far above its usual height goes to a neighbour that is tall enough, if one is near."""
    seen_m = [stem.track.centres[-1, 2] - stem.foot[2] for stem in stems]
    limits_z = np.append(np.inf, [stem.foot[2] for stem in stems] + _OVERSHOOT * np.maximum(usual_m, seen_m))
    is_stray = (canopy.xyz[:, 2] > limits_z[owners]) & (sources == 0)
    strays = np.flatnonzero(is_stray)
    if not len(strays):
        return owners
    owners = owners.copy()
    for number in np.unique(owners[strays]):
        own = strays[owners[strays] == number]
        middle = canopy.xyz[own].mean(axis=0)
        reach_m = np.linalg.norm(canopy.xyz[own] - middle, axis=1).max() + _MAX_LINK_M
        near = canopy.search.in_ball(middle, reach_m)
        near = near[
            (owners[near] > 0)
            & (owners[near] != number)
            & (canopy.xyz[near, 2] > limits_z[number])
            & ~is_stray[near]
        ]
        if len(near):
            owners[own] = owners[near[search_tree(canopy.xyz[near]).query(canopy.xyz[own])[1]]]
    return owners


def _is_undergrowth(canopy: VoxelCanopy, stems: list[Stem], owners: Ints, bark: Ints) -> Bools:
    """Whatever lies beside a stem below breast height."""
    breasts_z = np.array([-np.inf, *(stem.breast.centre[2] for stem in stems)])
    return np.asarray((bark == 0) & (canopy.xyz[:, 2] < breasts_z[owners]))
