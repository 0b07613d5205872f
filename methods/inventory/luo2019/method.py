"""The method's parameters and its flow chart."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from ....datasets import PointCloud, Trees
from ....datasets.arrays import Floats, Ints
from ....datasets.types.trees import STEM_CURVE_COLUMNS
from ...geometry import point_spacing_m, voxel_thin
from ...method import Method
from ..footing import Footing, footing_of
from ..quality import Evidence
from ..uncertainty import scan_noise_m
from .cylinders import continuous, slice_cylinders
from .heights import influences, tree_points
from .measures import CylinderStem, distinct_stems
from .stems import grouped_stems, main_directions, section_stems, stem_points

_PAPER_SPACING_M = 0.02
_COLUMNS = ("tree_id", "x", "y", "z", "dbh_m", "height_m", "quality", *Evidence._fields)
_Angle = Annotated[float, Field(gt=0, le=90)]


@dataclass(frozen=True, kw_only=True)
class Luo2019(Method):
    """Stems by their main direction, DBH from robust cylinders, height from connected cells along the stem.

    Luo, Huang, Tang, Chen and Zhang 2019, doi:10.11873/j.issn.1004-0323.2019.2.0243, steps 1 to 5. The paper
    leaves the neighbourhood, the test of evenness and the clustering open, and trusts the lowest slice of a
    stem. docs/methods/inventory/luo2019.md says how each is settled here.

    Attributes:
        spacing_m: The unit of the ``_spacings`` parameters. By default the cloud's own, and at least 2 cm.
        probe_height_spacings: Of the cylinder that tests a point for being stem,
        probe_radius_spacings: and its radius.
        direction_angle_deg: CylinderStem points in that cylinder have a main direction this near its axis.
        slice_m: Thickness of the slices.
        axis_angle_deg: The axes of successive slices lie this near the line between their centres.
        storey_scale_m: The paper's u. Stems whose lengths differ by over twice this are in different storeys.
        upper_radius_dbhs: An upper tree reaches this many of its neighbour's DBH beyond that neighbour.
        lower_radius_dbhs: A lower tree reaches this many of its own DBH.
        cell_spacings: Side of the cells that connect a crown to its stem.
    """

    spacing_m: Annotated[float, Field(ge=0.002, le=0.5)] | None = None
    probe_height_spacings: Annotated[float, Field(ge=2, le=100)] = 10.0
    probe_radius_spacings: Annotated[float, Field(ge=0.5, le=20)] = 2.0
    direction_angle_deg: _Angle = 20.0
    slice_m: Annotated[float, Field(ge=0.05, le=1)] = 0.2
    axis_angle_deg: _Angle = 15.0
    storey_scale_m: NonNegativeFloat = 1.0
    upper_radius_dbhs: NonNegativeFloat = 2.0
    lower_radius_dbhs: PositiveFloat = 4.0
    cell_spacings: Annotated[float, Field(ge=1, le=100)] = 5.0
    device: str = "auto"

    def predict(self, cloud: PointCloud) -> Trees:
        footing = footing_of(cloud, device=self.device)
        vegetation = cloud.xyz[footing.is_vegetation]
        points, voxel = voxel_thin(vegetation, min(self.spacing_m or np.inf, _PAPER_SPACING_M))
        spacing_m = self.spacing_m or max(_PAPER_SPACING_M, point_spacing_m(points, device=self.device))
        groups = self._stem_groups(points, footing, spacing_m)
        stems = self._fitted_stems(groups, vegetation, voxel, footing)
        owner, tops_z = self._crowns(stems, points, spacing_m)
        return _inventory(stems, tops_z, owner[voxel], footing, spacing_m)

    def _stem_groups(self, points: Floats, footing: Footing, spacing_m: float) -> list[Ints]:
        if footing.is_section or not len(points):
            return section_stems(points, spacing_m)
        is_stem = stem_points(
            points,
            main_directions(points, spacing_m, self.device),
            height_m=self.probe_height_spacings * spacing_m,
            radius_m=self.probe_radius_spacings * spacing_m,
            angle_deg=self.direction_angle_deg,
        )
        rows, bark = np.flatnonzero(is_stem), points[is_stem]
        return [rows[group] for group in grouped_stems(bark, bark[:, 2] - footing.z_at(bark), spacing_m)]

    def _fitted_stems(
        self, groups: list[Ints], vegetation: Floats, voxel: Ints, footing: Footing
    ) -> list[CylinderStem]:
        """Fits go through the scanned points, since a voxel's centroid lies inside the bark."""
        order, counts = np.argsort(voxel), np.bincount(voxel)
        ends = np.cumsum(counts)

        def fit(members: Ints) -> CylinderStem:
            sizes = counts[members]
            bark = vegetation[
                order[np.repeat(ends[members] - np.cumsum(sizes), sizes) + np.arange(sizes.sum())]
            ]
            foot = np.median(bark[bark[:, 2] <= bark[:, 2].min() + 0.5], axis=0, keepdims=True)
            cylinders = slice_cylinders(bark, float(footing.z_at(foot)[0]), self.slice_m)
            return CylinderStem(members, continuous(cylinders, self.axis_angle_deg))

        return distinct_stems(groups, fit, is_section=footing.is_section)

    def _crowns(
        self, stems: list[CylinderStem], points: Floats, spacing_m: float
    ) -> tuple[Ints, list[float]]:
        if not stems:
            return np.zeros(len(points), np.int32), []
        zones = influences(
            stems,
            points,
            storey_gap_m=2 * self.storey_scale_m,
            upper_dbhs=self.upper_radius_dbhs,
            lower_dbhs=self.lower_radius_dbhs,
        )
        owner, trees = tree_points(stems, zones, points, self.cell_spacings * spacing_m)
        return owner, [float(points[tree, 2].max()) for tree in trees]


def _inventory(
    stems: list[CylinderStem], tops_z: list[float], owner: Ints, footing: Footing, spacing_m: float
) -> Trees:
    import pandas as pd

    rows, sections = [], []
    noise_m = scan_noise_m(stem.scatter_m for stem in stems)
    for number, (stem, top_z) in enumerate(zip(stems, tops_z, strict=True), 1):
        (x, y), z = stem.xy, float(footing.z_at(stem.xy[None])[0])
        height_m = np.nan if footing.is_section else top_z - z
        rows.append(
            {"tree_id": number, "x": x, "y": y, "z": z, "dbh_m": stem.dbh_m, "height_m": height_m}
            | stem.evidence(noise_m)
        )
        sections += [(number, *c.centre, c.centre[2] - z, 2 * c.radius_m) for c in stem.cylinders]
    tree_id = np.zeros(len(footing.heights_m), np.int32)
    tree_id[footing.is_vegetation] = owner
    return Trees(
        pd.DataFrame(rows, columns=_COLUMNS).astype({"z": float, "dbh_m": float, "height_m": float}),
        tree_id=tree_id,
        terrain=footing.terrain,
        stem_curves=pd.DataFrame(sections, columns=STEM_CURVE_COLUMNS),
        notes={"ground": footing.source, "spacing_m": spacing_m},
    )
