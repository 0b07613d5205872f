"""The cloud as the tracker sees it."""

from dataclasses import dataclass
from typing import NamedTuple

from scipy.spatial import KDTree

from ....datasets.arrays import Floats
from ..footing import Footing
from .rings import Ring, frame_of
from .search import BallSearch

_MAX_POINTS = 3000


class Rules(NamedTuple):
    """What it takes to be a stem. `StemTracking` describes each."""

    max_gap_m: float
    min_seen_m: float
    max_start_m: float
    max_clutter: float


@dataclass(frozen=True)
class Vegetation:
    """Points off the ground, with the scatter and spacing of those on bark."""

    search: BallSearch
    footing: Footing
    noise_m: float
    spacing_m: float
    rules: Rules

    def height_m(self, xyz: Floats) -> float:
        """Of one position above the ground."""
        return float(xyz[2] - self.footing.z_at(xyz[None])[0])

    def around(self, ring: Ring, half_length_m: float, margin_m: float) -> Floats:
        """The points of a cylinder about the ring, in the ring's frame."""
        uvw = self.search.in_cylinder(
            ring.centre, frame_of(ring.axis), ring.radius_m + margin_m, half_length_m
        )
        return uvw[:: 1 + len(uvw) // _MAX_POINTS]


def search_tree(xyz: Floats) -> KDTree:
    return KDTree(xyz, leafsize=48, balanced_tree=False, compact_nodes=False)
