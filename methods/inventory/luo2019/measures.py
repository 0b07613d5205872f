"""Step 4: the diameter and position of each stem, and the evidence for them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry.circles import arc_covered, circle_residuals_m, ransac_circle
from ..ghosts import find_ghost
from ..quality import Evidence, off_circle_m
from ..uncertainty import bark_scatter_m, dbh_uncertainty_m, scan_noise_m
from .cylinders import Cylinder

_FEWEST_SLICES = 4
_LONE_NEIGHBOUR_LAYERS = 2
_MOST_NEIGHBOUR_RATIO = 2.0
_BARK_M, _MOST_STRAYS = 0.03, 0.2
_BUTTRESS_DBH_M = 0.5
# The slices this near breast height should give the same diameter, so their spread counts in its uncertainty.
_WITNESS_LAYERS = 2


@dataclass(frozen=True, eq=False)
class CylinderStem:
    """``members`` are rows of the thinned vegetation; ``cylinders`` rise from the lowest kept."""

    members: Ints
    cylinders: list[Cylinder]

    @property
    def at_breast_height(self) -> list[Cylinder]:
        """The slice there, or else its neighbours above and below. One neighbour will do if it is near."""
        below = [cylinder for cylinder in self.cylinders if cylinder.layer <= 0][-1:]
        above = [cylinder for cylinder in self.cylinders if cylinder.layer >= 0][:1]
        if below and above:
            thin_m, thick_m = sorted([below[0].radius_m, above[0].radius_m])
            if thick_m > _MOST_NEIGHBOUR_RATIO * thin_m:  # they cannot both be this stem
                return []
            return below if below[0].layer == 0 else below + above
        return [cylinder for cylinder in below + above if abs(cylinder.layer) <= _LONE_NEIGHBOUR_LAYERS]

    @property
    def dbh_m(self) -> float:
        radii_m = [cylinder.radius_m for cylinder in self.at_breast_height]
        return 2 * float(np.mean(radii_m)) if radii_m else np.nan

    @property
    def typical_diameter_m(self) -> float:
        """The DBH, or a stand-in where there is none."""
        return (
            self.dbh_m
            if self.at_breast_height
            else 2 * float(np.median([c.radius_m for c in self.cylinders]))
        )

    @property
    def xy(self) -> Floats:
        return self.cylinders[0].centre[:2]

    @property
    def scatter_m(self) -> float:
        """Of the bark at breast height. NaN where none was fitted."""
        scatters_m = [
            bark_scatter_m(np.column_stack([each.across(), each.points @ each.axis]))
            for each in self.at_breast_height
        ]
        return scan_noise_m(scatters_m) or np.nan

    def evidence(self, noise_m: float = 0.0) -> dict[str, float | str]:
        """The table's columns for how far the DBH can be trusted, in a scan with this noise."""
        arc = residual_m = uncertainty_m = np.nan
        fault = None
        errors_m = [2 * c.radius_m - self.dbh_m for c in self.cylinders if abs(c.layer) <= _WITNESS_LAYERS]
        doubt_m = float(np.median(np.abs(errors_m))) if errors_m else 0.0
        for cylinder in self.at_breast_height:
            across, circle = cylinder.across(), (0.0, 0.0, cylinder.radius_m)
            gaps_m = np.abs(circle_residuals_m(across, circle))
            band_m = max(_BARK_M, off_circle_m(cylinder.radius_m, noise_m))
            bark = across[gaps_m < band_m]
            arc = float(np.fmin(arc, arc_covered(bark, circle)))
            residual_m = float(np.fmax(residual_m, np.sqrt(np.mean(gaps_m**2))))
            uncertainty_m = float(np.fmax(uncertainty_m, dbh_uncertainty_m(bark, circle[2], doubt_m=doubt_m)))
            fault = fault or _shape_fault(across, circle[2], band_m)
        evidence = Evidence(arc, residual_m, len(self.cylinders), uncertainty_m, noise_m)
        return {"quality": fault or evidence.quality(self.dbh_m), **evidence._asdict()}


def distinct_stems(
    groups: list[Ints], fit: Callable[[Ints], CylinderStem], *, is_section: bool
) -> list[CylinderStem]:
    """The groups that hold a chain of cylinders. Two sides of one stem are joined and fitted again."""
    stems: list[CylinderStem] = []
    for group in sorted(groups, key=len, reverse=True):
        stem = fit(group)
        if len(stem.cylinders) < (1 if is_section else _FEWEST_SLICES):
            continue
        for row, other in enumerate(stems):
            if _coincide(stem, other):
                joined = fit(np.union1d(stem.members, other.members))
                stems[row] = joined if len(joined.cylinders) >= len(other.cylinders) else other
                break
        else:
            stems.append(stem)
    return sorted(stems, key=lambda stem: tuple(stem.xy))


def _coincide(a: CylinderStem, b: CylinderStem) -> bool:
    first, second = (min(stem.cylinders, key=lambda cylinder: abs(cylinder.layer)) for stem in (a, b))
    return bool(np.hypot(*(first.centre - second.centre)[:2]) < max(first.radius_m, second.radius_m, 0.05))


def _shape_fault(across: Floats, radius_m: float, band_m: float) -> str | None:
    """Many points off the circle: a second ring beside it, the ridges of a wide stem, or clutter."""
    strays = across[np.abs(circle_residuals_m(across, (0, 0, radius_m))) > max(band_m, 0.1 * radius_m)]
    if len(strays) <= _MOST_STRAYS * len(across):
        return None
    second = ransac_circle(strays, _BARK_M / 2, min_radius_m=0.3 * radius_m, max_radius_m=2 * radius_m)
    ring = strays[np.abs(circle_residuals_m(strays, second)) < _BARK_M / 2]
    if find_ghost(across):
        return "ghosted"
    if len(ring) > 0.6 * len(strays) and arc_covered(ring, second) > 0.4 and np.hypot(*second[:2]) > radius_m:
        return "twin_stem"
    return "buttress" if 2 * radius_m > _BUTTRESS_DBH_M else "poor_fit"
