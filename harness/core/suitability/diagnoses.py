"""What may be wrong with a cloud as it was read. Each finding reads on from the file's name."""

from functools import cached_property

import numpy as np

from ....datasets import PointCloud
from ....datasets.arrays import Bools, Floats
from ....datasets.types.cloud import UpAxis
from ....datasets.types.las_classes import MOST_NOISE_SHARE, STRUCTURES, SURFACES, class_flag
from ....datasets.types.screening.classes import ClassScreen
from ....datasets.types.screening.underside import FEWEST_POINTS, Underside, underside
from ....methods.geometry.ground.noise.low import low_noise, without_low_noise
from .form import foot
from .strays import far_outliers

# Enough to hold the ground of a terrestrial scan, which has few of its points.
_SAMPLE_POINTS = 400_000
# Heights above ground begin within these bounds, even where the understorey was cut away.
_LOWEST_HEIGHT_M = (-2.0, 10.0)
_MAX_NORMALIZED_GROUND_M = 1.0
_USUAL_EXCLUDED_SHARE = 0.9


class Diagnosis:
    """Judges a sample of the points, without those that no method sees."""

    def __init__(self, cloud: PointCloud) -> None:
        self.cloud = cloud
        self.classes = ClassScreen(cloud)
        self.far = far_outliers(cloud.xyz, among=~self.classes.excluded)
        noise = class_flag(cloud, "noise")
        self.noise: Bools = np.zeros(len(cloud), dtype=bool) if noise is None else noise
        unseen = self.far | self.classes.excluded | (self.noise & (self.noise.mean() <= MOST_NOISE_SHARE))
        kept = np.flatnonzero(~self.far if unseen.all() else ~unseen)
        self.sampled = np.random.default_rng(0).choice(kept, min(len(kept), _SAMPLE_POINTS), replace=False)
        # Column by column in memory, since nearly every measure is of one axis.
        self.xyz: Floats = np.asfortranarray(cloud.xyz.take(self.sampled, axis=0))
        self.shows_form = len(self.xyz) >= FEWEST_POINTS

    @cached_property
    def underside(self) -> Underside:
        """Without false echoes from under the ground, if only they hide it. Methods pass over those too."""
        found = underside(self.xyz)
        if found.is_ground or not found.is_wide or not (is_noise := low_noise(self.xyz)).any():
            return found
        # A sound point stands in for each, so that every point keeps its row.
        sound = underside(np.where(is_noise[:, None], self.xyz[np.argmin(is_noise)], self.xyz))
        return sound if sound.is_ground else found

    @property
    def other_axis(self) -> UpAxis:
        return "y" if self.cloud.frame.up == "z" else "z"

    @cached_property
    def has_ground_class(self) -> bool:
        """Also if its classifier took false echoes for ground."""
        if self.classes.has_ground_class or (ground := class_flag(self.cloud, "ground")) is None:
            return self.classes.has_ground_class
        is_noise = ground & ~without_low_noise(self.cloud.xyz, ground)
        sound = self.cloud.select_points(np.flatnonzero(~is_noise)) if is_noise.any() else None
        return sound is not None and ClassScreen(sound).has_ground_class

    @property
    def has_ground(self) -> bool:
        return self.has_ground_class or (self.shows_form and self.underside.is_ground)

    def outliers(self) -> str | None:
        if not self.far.any():
            return None
        beyond = np.clip(self.cloud.xyz[self.far], self.xyz.min(axis=0), self.xyz.max(axis=0))
        distance_m = np.linalg.norm(self.cloud.xyz[self.far] - beyond, axis=1).max()
        return (
            f"has far outliers: {self.far.sum():,} of {len(self.cloud):,} points, up to {distance_m:,.0f} m from "
            "the rest. Methods do not see them, and they come back as leaf or as part of no tree."
        )

    def other_codes(self) -> str | None:
        ground = class_flag(self.cloud, "ground")
        if ground is None or self.has_ground_class:
            return self._doubted_classes()
        return (
            f"has {ground.sum():,} points of class 2 that do not lie like ground. Methods take class 2 for "
            "ground, and 7 and 18 for noise. If the classification holds other codes, such as tree ids, set it "
            "to 0 in a copy of the file (in laspy: las.classification[:] = 0)."
        )

    def mostly_excluded(self) -> str | None:
        """Excluded points are usual in a survey, and worth a warning only if they leave little else."""
        return self.excluded_points() if self.classes.excluded.mean() > _USUAL_EXCLUDED_SHARE else None

    def excluded_points(self) -> str | None:
        followed = [code for code in self.classes.counts if code not in self.classes.doubted]
        withheld = self.classes.withheld.sum()
        kinds = [f"{withheld:,} points with the withheld flag"] if withheld else []
        kinds += [self._listed(followed)] if followed else []
        return (
            f"has {' and '.join(kinds)}. Methods do not see them, and they are part of no tree."
            if kinds
            else None
        )

    def wrong_axis(self) -> str | None:
        evidence = self._lying_down() if self.shows_form else None
        if evidence is None:
            return None
        return f"seems to have {self.other_axis} up: {evidence}. If so, set read.up={self.other_axis}."

    def elevation_as_height(self) -> str | None:
        if not self.cloud.normalized:
            return None
        lowest_m = np.percentile(self.xyz[:, 2], 2)
        if not _LOWEST_HEIGHT_M[0] <= lowest_m <= _LOWEST_HEIGHT_M[1]:
            evidence = f"its lowest points are at {lowest_m:,.1f} m"
        elif self._ground_off_zero_m() > _MAX_NORMALIZED_GROUND_M:
            evidence = f"its ground lies up to {self._ground_off_zero_m():,.1f} m from zero"
        else:
            return None
        return (
            f"is read as heights above ground, but {evidence}. If z is elevation, set read.normalized=false."
        )

    def missing_ground(self) -> str | None:
        if self.cloud.normalized or not self.shows_form or self.has_ground:
            return None
        evidence = f"cover {self.underside.cover:.0%} of its extent"
        if np.isfinite(self.underside.roughness):
            evidence += f", and bend by {self.underside.roughness:.0%} of the distance between them"
        return (
            f"seems to have no ground: its lowest points {evidence}. Heights will count from those points. "
            "If z is height above ground, set read.normalized=true; if not, export it with its ground."
        )

    def _doubted_classes(self) -> str | None:
        if not (codes := self.classes.doubted):
            return None
        why = (
            "its classification seems to hold other codes, such as tree ids"
            if self.classes.holds_other_codes
            else "they lie among the vegetation"
        )
        return (
            f"has {self._listed(codes)}, but {why}. They are taken for vegetation. "
            "To keep them out of the trees, set their withheld flag in a copy of the file."
        )

    def _listed(self, codes: list[int]) -> str:
        names = ", ".join(f"{code} ({(STRUCTURES | SURFACES)[code]})" for code in codes)
        return f"{sum(self.classes.counts[code] for code in codes):,} points of class {names}"

    def _ground_off_zero_m(self) -> float:
        # A thin slice or a low cut has a smooth underside too, but a level one.
        floor_m = self.underside.floor_m
        if not self.has_ground or np.ptp(np.percentile(floor_m, [10, 90])) < _MAX_NORMALIZED_GROUND_M:
            return 0.0
        return float(np.percentile(np.abs(floor_m), 75)) if self.underside.is_ground else 0.0

    def _lying_down(self) -> str | None:
        wide_m, deep_m, tall_m = np.ptp(self.xyz, axis=0)
        if self.has_ground or tall_m < 0.1 * min(wide_m, deep_m):
            return None
        turned = self.xyz[:, [0, 2, 1]] * ([1, -1, 1] if self.other_axis == "y" else [1, 1, -1])
        other = underside(turned, may_be_hidden=False)  # or the cut side of a tile would pass for ground
        if other.is_ground and other.cover > 0.7 and self.underside.roughness > 4 * other.roughness:
            return f"ground covers {other.cover:.0%} of its extent at low {self.other_axis}, and there is none below"
        if self.underside.cover > 0.45 and tall_m < 0.6 * min(wide_m, deep_m):
            return None  # a stand without its ground, whose corner may be as narrow as a stem
        upright, stem, base = foot(self.xyz, 0.12), foot(turned, 0.12), foot(turned, 0.03)
        slender = stem.radius < 0.05 and stem.lean_deg < 30 and upright.radius > 2.5 * stem.radius
        # A crown may hang so low that only the base of its trunk shows.
        centred = base.radius < 0.05 and base.offset < 0.15 and upright.radius > 0.05
        if not (slender and stem.offset < 1) and not centred:
            return None
        width = 2 * (stem if slender else base).radius
        return f"it stands on a stem at low {self.other_axis}, {width:.0%} as wide as it is tall"
