"""Gives each stalk of a plant its points and its diameter."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from ....datasets.types.stalks import Organ
from ...geometry.circles import algebraic_circle
from ...geometry.cpu.paths import path_starts
from ...geometry.graphs import shortest_path_tree
from .nodes import nearest
from .organs import Plant

# A point of stalk that lies farther from every axis is of none. A share of the plant's height.
_FARTHEST = 0.04
_SECTIONS = 20
_FEWEST_IN_SECTION = 8


class MeasuredStalks(NamedTuple):
    """``stalk`` gives each of the plant's points a number from 1, or 0."""

    stalk: Ints
    axes_m: list[Floats]
    diameters_m: list[float]


def measured_stalks(plant: Plant, xyz_m: Floats) -> MeasuredStalks:
    nodes, axes = plant.nodes, plant.axes
    of_stalks = np.flatnonzero(plant.organ == Organ.STALK)
    stalk = np.zeros(len(nodes), dtype=np.int32)
    if not axes:
        return MeasuredStalks(stalk[nodes.of_point], [], [])
    place, distance = nearest(np.concatenate(axes), nodes.xyz[of_stalks])
    stalk[of_stalks] = np.where(distance < _FARTHEST, place // len(axes[0]) + 1, 0)
    # An ear is of the stalk that is nearest along the plant's surface.
    _, parents, order = shortest_path_tree(nodes.graph, np.flatnonzero(stalk))
    stalk = np.where(plant.organ == Organ.EAR, stalk[path_starts(parents, order)], stalk)[nodes.of_point]

    axes_m = [axis * nodes.height_m + nodes.origin_m for axis in axes]
    is_stalk = plant.organ[nodes.of_point] == Organ.STALK
    points_m, owner = xyz_m[plant.rows[is_stalk]], stalk[is_stalk]
    diameters_m = [_diameter_m(points_m[owner == number], axis_m) for number, axis_m in enumerate(axes_m, 1)]
    return MeasuredStalks(stalk, axes_m, diameters_m)


def _diameter_m(points_m: Floats, axis_m: Floats) -> float:
    """The median of circles across the axis. NaN if no section has enough points."""
    if len(points_m) < _FEWEST_IN_SECTION:
        return np.nan
    place = nearest(axis_m, points_m)[0]
    forward = np.gradient(axis_m, axis=0)[place]
    forward /= np.linalg.norm(forward, axis=1, keepdims=True)
    right = np.cross((0, 1, 0), forward)
    right /= np.linalg.norm(right, axis=1, keepdims=True)
    offsets_m = points_m - axis_m[place]
    across_m = np.column_stack([(offsets_m * way).sum(axis=1) for way in (right, np.cross(forward, right))])
    sections = min(_SECTIONS, len(points_m) // (2 * _FEWEST_IN_SECTION) + 1)
    section = place * sections // len(axis_m)
    full = np.flatnonzero(np.bincount(section) >= _FEWEST_IN_SECTION)
    radii_m = np.array([algebraic_circle(across_m[section == each])[2] for each in full])
    radii_m = radii_m[np.isfinite(radii_m)]
    return 2 * float(np.median(radii_m)) if len(radii_m) else np.nan
