"""The method's steps. After thinning, lengths are in voxels."""

from dataclasses import dataclass

import numpy as np

from ....datasets import PointCloud, PointLabels
from ....datasets.arrays import Bools, Floats
from ....datasets.errors import UnsuitableCloudError
from ...geometry import voxel_thin
from ...method import Method
from .labels import label_stalk
from .paths import paths_from_base
from .sections import Sections, cross_sections
from .soil import find_soil
from .tube import Tube, fit_tube

VOXELS_PER_PLANT = 500
FEWEST_POINTS = 30
FEWEST_SECTIONS = 4


@dataclass(frozen=True, kw_only=True)
class StalkTracing(Method):
    """Follows one upright stalk from its base to the whorl. What lies outside it is leaf.

    Every length is a share of the plant's size or of the stalk's radius, so there is nothing to set.
    """

    def predict(self, cloud: PointCloud) -> PointLabels:
        xyz, voxel_m = _in_voxels(cloud.xyz)
        voxels, voxel_of_point = voxel_thin(xyz, 1.0)
        on_plant = ~find_soil(voxels)
        stalk = np.zeros(len(voxels), dtype=bool)
        stalk[on_plant], tube, sections = trace_stalk(voxels[on_plant].astype(np.float64))
        notes = {
            "stalk_length_m": float(sections.distance[tube.stalk_sections - 1] * voxel_m),
            "stalk_radius_m": tube.radius * voxel_m,
        }
        return PointLabels(stalk[voxel_of_point], notes=notes)


def trace_stalk(points: Floats) -> tuple[Bools, Tube, Sections]:
    """Which points are stalk, for a plant that is about VOXELS_PER_PLANT in size."""
    _require(len(points) >= FEWEST_POINTS, f"The cloud has under {FEWEST_POINTS} distinct points")
    paths = paths_from_base(points)
    _require(len(paths.main) >= FEWEST_SECTIONS, "No stalk rises from the cloud's base")
    sections = cross_sections(points, paths)
    _require(len(sections.members) >= FEWEST_SECTIONS, "No stalk rises from the cloud's base")
    tube = fit_tube(points, sections)
    return label_stalk(points, paths.graph, tube), tube, sections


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
