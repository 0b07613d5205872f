"""The method's steps, and the labels. After thinning, lengths are in voxels."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.sparse import csr_array

from ....datasets import PointCloud, PointLabels
from ....datasets._arrays import Bools, Floats
from ....datasets._errors import UnsuitableCloudError
from ..._method import Method
from ...geometry import connected_components, nearest_neighbours, voxel_thin
from .paths import paths_from_base
from .sections import cross_sections
from .tube import Tube, fit_tube

VOXELS_PER_PLANT = 500
FEWEST_POINTS = 30
FEWEST_SECTIONS = 4
AXIS_SAMPLES = 2000
# In stalk radii from the axis.
TUBE_REACH = 1.4
STUB_REACH = 4.0


@dataclass(frozen=True, kw_only=True)
class StalkTracing(Method):
    """Follows one upright stalk from its base to the whorl. What lies outside it is leaf.

    Every length is a share of the plant's size or of the stalk's radius, so there is nothing to set.
    """

    _needs_warm_up: ClassVar[bool] = True

    def predict(self, cloud: PointCloud) -> PointLabels:
        xyz, voxel_m = _in_voxels(cloud.xyz)
        points, voxel_of_point = voxel_thin(xyz, 1.0)
        points = points.astype(np.float64)
        _require(len(points) >= FEWEST_POINTS, f"The cloud has under {FEWEST_POINTS} distinct points")
        paths = paths_from_base(points)
        _require(len(paths.main) >= FEWEST_SECTIONS, "No stalk rises from the cloud's base")
        sections = cross_sections(paths)
        _require(len(sections.members) >= FEWEST_SECTIONS, "No stalk rises from the cloud's base")
        tube = fit_tube(points, sections)
        stalk = _label(points, paths.graph, tube)
        notes = {
            "stalk_length_m": float(sections.distance[tube.stalk_sections - 1] * voxel_m),
            "stalk_radius_m": float(np.median(tube.radii[: tube.stalk_sections]) * voxel_m),
        }
        return PointLabels(stalk[voxel_of_point], notes=notes)


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise UnsuitableCloudError(f"{fault}; give a scan of one whole plant, with z up.")


def _in_voxels(xyz_m: Floats) -> tuple[Floats, float]:
    _require(len(xyz_m) >= FEWEST_POINTS, f"The cloud has under {FEWEST_POINTS} points")
    xyz_m = xyz_m.astype(np.float64)
    low, high = np.percentile(xyz_m, [0.5, 99.5], axis=0)
    voxel_m = float((high - low).max()) / VOXELS_PER_PLANT
    _require(voxel_m > 0, "Nearly all points lie in one place")
    return (xyz_m - low) / voxel_m, voxel_m


def _label(points: Floats, graph: csr_array, tube: Tube) -> Bools:
    """Stalk is the inside of the tube, and the stubs on it that are too short to be leaves."""
    knots = np.arange(len(tube.radii))
    place = np.linspace(0, knots[-1], AXIS_SAMPLES)
    axis = np.column_stack([np.interp(place, knots, values) for values in tube.centres.T])
    nearest, distance = nearest_neighbours(axis, 1, queries=points, device="cpu")
    section = place[nearest[:, 0]]
    reach = distance[:, 0] / np.interp(section, knots, tube.radii)
    reach[section > tube.stalk_sections - 0.5] = np.inf

    stalk = reach <= TUBE_REACH
    outside = np.flatnonzero(~stalk)
    piece = connected_components(graph[outside][:, outside])
    stalk[outside] = ~np.isin(piece, piece[reach[outside] > STUB_REACH])
    return stalk
