"""The method's parameters and its steps."""

from collections.abc import Iterator
from dataclasses import dataclass

from pydantic import NonNegativeFloat, PositiveFloat

from ....datasets import PointCloud, Skeleton
from ....datasets.arrays import Floats
from ..base import SkeletonMethod
from .forks import branch_orders, place_forks, prune_spurs
from .limbs import is_foliage, trace_limbs
from .radii.taper import with_measured_radii
from .slicing import BarkGraph, link_surface, slice_surface
from .stem import down_to_foot
from .tubes import Tubes, fit_tubes

_PRUNING_ROUNDS = 3


@dataclass(frozen=True, kw_only=True)
class GeodesicSlices(SkeletonMethod):
    """Slices a tree by distance along its surface, so that level and hanging branches are cut across too.

    The result is always one tree, rooted at the bottom of the cloud. Where foliage hides the twigs,
    it holds only the stem and the limbs that carry much of the crown.

    Attributes:
        slice_spacings: Thickness of a slice, in point spacings.
        clearance_spacings: How far a branch must stand out from the bark and noise of its parent, in point
            spacings. Raise it for fewer false twigs, lower it to keep more short ones.
        min_branch_length_m: Shorter branches are left out, however clearly they show.
    """

    slice_spacings: PositiveFloat = 1.25
    clearance_spacings: PositiveFloat = 3.0
    min_branch_length_m: NonNegativeFloat = 0.0

    def _skeleton_of(self, cloud: PointCloud) -> Skeleton:
        points = cloud.xyz.astype(float)
        return with_measured_radii(down_to_foot(self._centrelines(points), points), points, self.device)

    def _centrelines(self, points: Floats) -> Skeleton:
        surface = link_surface(points, self.device)
        slice_m = self.slice_spacings * surface.spacing_m
        tubes = fit_tubes(surface.xyz, slice_surface(surface, slice_m), slice_m)
        if surface.is_diffuse:
            # Tufts of needles are full too, and would pass for tubes if they were spared.
            for pruned in self._prunings(tubes, surface, slice_m, spare_full=False):
                if is_foliage(surface, pruned):
                    return trace_limbs(surface, pruned, self.min_branch_length_m, self.device)
        *_, tubes = self._prunings(tubes, surface, slice_m, spare_full=True)
        return Skeleton(tubes.xyz, place_forks(tubes), tubes.radius_m, branch_orders(tubes))

    def _prunings(
        self, tubes: Tubes, surface: BarkGraph, slice_m: float, *, spare_full: bool
    ) -> Iterator[Tubes]:
        """The tubes after each round of pruning and centring."""
        for _ in range(_PRUNING_ROUNDS):
            nodes = prune_spurs(
                tubes, surface, self.clearance_spacings, self.min_branch_length_m, spare_full=spare_full
            )
            tubes = fit_tubes(surface.xyz, nodes, slice_m, tubes.noise_m)
            yield tubes
