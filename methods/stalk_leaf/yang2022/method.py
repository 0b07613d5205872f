"""The flow chart of the paper's figure 2."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, PositiveFloat

from ....datasets import ConfigError, PointCloud, PointLabels, UnsuitableCloudError
from ....datasets.arrays import Bools, Floats
from ...geometry import local_shape
from ...geometry.ordering import spatial_order, starts_of_runs
from ...method import Method
from .choices import radius_from_leaf_width_m, route_from_leaf_angles
from .intensity import MAX_INCIDENCE_DEG, incidence_and_range, measured_intensity, response
from .routes import Plant
from .two_means import in_upper_cluster

_Coefficients = Annotated[tuple[float, ...], Field(min_length=1)]

_LEAST_POINTS = 10
# A polynomial soon goes astray outside the ranges that it was fitted on.
_RANGE_MARGIN = 1.05


@dataclass(frozen=True, kw_only=True)
class Yang2022(Method):
    """Yang, Tan, Zhang and Liu 2022, Chinese Journal of Lasers 49(13), doi:10.3788/CJL202249.1310001.

    Normals come from a ball, not from the paper's four points, unless ``normal_neighbours`` is given.

    The authors choose the route and r_a by eye; the ``auto`` rules are not theirs. Without coefficients raw
    intensity is used, and without intensity every point is body. Equation 1's reference angle and range are
    left out, since a constant factor cannot move a 2-means split. The paper does not say how near the stalk
    an edge cluster must be: here, within r_a on average. The lowest cluster, which is stalk, must hold over
    5 points here, and every cluster that reaches within r_a of the foot is stalk too.
    docs/methods/stalk_leaf/yang2022.md lists the smaller open points.

    The result's notes are ``route``, ``radius_m`` and ``intensity`` (corrected, raw, absent or ignored).

    Attributes:
        route: For plants whose leaves mostly droop (section 2.1) or stand upright (section 2.2).
        radius_m: r_a. The paper has 0.03 for giant reed and 0.02 for reed.
        normal_neighbours: k, for the drooping route's normals. The paper has 4, which range noise swamps.
            None takes the ball of radius r_a instead.
        angle_coefficients: Of the response to incidence in degrees, constant first.
        range_coefficients: Of the response to range in metres, constant first.
        scanner_position: In the file's own coordinates and units. Needed with either polynomial.
        max_incidence_deg: Greater angles are corrected as this one, since the response falls to 0 at 90.
        calibrated_range_m: The ranges at which the coefficients hold. A plant outside them is declined.
        use_intensity: False makes every point body, for ablation.
        use_density: False makes no point dense, for ablation.
        use_connectivity: False makes every candidate stalk, for ablation.
    """

    route: Literal["auto", "drooping", "upright"] = "auto"
    radius_m: PositiveFloat | Literal["auto"] = "auto"
    normal_neighbours: Annotated[int, Field(ge=3)] | None = None
    angle_coefficients: _Coefficients | None = None
    range_coefficients: _Coefficients | None = None
    scanner_position: tuple[float, float, float] | None = None
    max_incidence_deg: Annotated[float, Field(gt=0, le=90)] = MAX_INCIDENCE_DEG
    calibrated_range_m: tuple[PositiveFloat, PositiveFloat] | None = None
    use_intensity: bool = True
    use_density: bool = True
    use_connectivity: bool = True
    device: str = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        if bool(self.angle_coefficients or self.range_coefficients) != bool(self.scanner_position):
            raise ConfigError(
                "Yang2022: correcting intensity takes scanner_position together with angle_coefficients, "
                "range_coefficients or both. Give none of them to use raw intensity."
            )
        if self.calibrated_range_m and self.calibrated_range_m[0] >= self.calibrated_range_m[1]:
            raise ConfigError("Yang2022: give calibrated_range_m as [nearest, farthest].")

    def predict(self, cloud: PointCloud) -> PointLabels:
        # An order that depends on the positions alone, so that ties break alike however the input is shuffled.
        order = spatial_order(cloud.xyz) if len(cloud) else np.arange(0)
        cloud = cloud.select_points(order)
        points = cloud.xyz
        if len(points) < _LEAST_POINTS or starts_of_runs(points).sum() < _LEAST_POINTS:
            raise UnsuitableCloudError(
                f"Yang2022 needs at least {_LEAST_POINTS} distinct points. Give it a scan of a whole plant."
            )
        radius_m = radius_from_leaf_width_m(points, self.device) if self.radius_m == "auto" else self.radius_m
        route = route_from_leaf_angles(points, radius_m, self.device) if self.route == "auto" else self.route
        body, intensity = self._body_by_intensity(cloud, radius_m)
        plant = Plant(
            points, radius_m, self.normal_neighbours, self.use_density, self.use_connectivity, self.device
        )
        stalk = np.empty(len(points), dtype=bool)
        if route == "drooping":
            stalk[order] = plant.stalk_among_drooping_leaves(body)
        else:
            stalk[order] = plant.stalk_among_upright_leaves(body)
        return PointLabels(stalk, notes={"route": route, "radius_m": radius_m, "intensity": intensity})

    def _body_by_intensity(self, cloud: PointCloud, radius_m: float) -> tuple[Bools, str]:
        """C1, and the kind of intensity that gave it. The other points are the edge, E1."""
        intensity = measured_intensity(cloud) if self.use_intensity else None
        if intensity is None:
            return np.ones(len(cloud), dtype=bool), "absent" if self.use_intensity else "ignored"
        if self.scanner_position is None:
            return in_upper_cluster(intensity), "raw"
        scanner = cloud.frame.to_local([self.scanner_position])
        return in_upper_cluster(intensity / self._response(cloud.xyz, scanner, radius_m)), "corrected"

    def _response(self, points: Floats, scanner: Floats, radius_m: float) -> Floats:
        """The denominator of equation 1."""
        normals = local_shape(points, radius_m=radius_m, device=self.device).normals
        angle_deg, range_m = incidence_and_range(points, normals, scanner)
        nearest_m, farthest_m = self.calibrated_range_m or (0, np.inf)
        if range_m.min() * _RANGE_MARGIN < nearest_m or range_m.max() > farthest_m * _RANGE_MARGIN:
            raise UnsuitableCloudError(
                f"The plant is {range_m.min():.1f} to {range_m.max():.1f} m from the scanner, but the calibration "
                f"covers {nearest_m:.1f} to {farthest_m:.1f} m. Check scanner_position, or calibrate further."
            )
        angle_deg = np.minimum(angle_deg, self.max_incidence_deg)
        by_angle = response(self.angle_coefficients or (1.0,), angle_deg, "angle_coefficients", "degrees")
        by_range = response(self.range_coefficients or (1.0,), range_m, "range_coefficients", "m")
        factors: Floats = by_angle * by_range
        return factors
