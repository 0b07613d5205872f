"""Sylva's methods, with the defaults of its functions."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from ....datasets import PointCloud, UnsuitableCloudError
from ....datasets.arrays import Array
from ....datasets.parameters import Fraction
from ....datasets.types.las_classes import class_flag
from .environment import Tool
from .peer import CylinderPeer, LeafWoodPeer, PlotPeer

SYLVA = Tool(
    name="sylva",
    title="Sylva 0.3.0",
    licence="GPL-3.0-or-later",
    address="https://github.com/UQ-EORC/Sylva",
    pins="numpy==2.4.6 sylva-rs==0.3.0",
)


@dataclass(frozen=True, kw_only=True)
class _OnSylvasGround(PlotPeer):
    """Sylva makes the terrain from the file's ground class, or else from its own filter.

    Attributes:
        ground_filter: It advises the morphological one where the canopy hides much of the ground.
        cloth_rigidness: 1 for steep land, 3 for flat.
    """

    tool = SYLVA

    ground_filter: Literal["cloth", "morphological"] = "cloth"
    cloth_rigidness: Annotated[int, Field(ge=1, le=3)] = 2

    def _arrays(self, cloud: PointCloud) -> dict[str, Array]:
        if cloud.normalized:
            return {"xyz": cloud.xyz, "heights_m": cloud.xyz[:, 2]}
        is_ground = class_flag(cloud, "ground")
        return {"xyz": cloud.xyz, "is_ground": np.zeros(len(cloud), bool) if is_ground is None else is_ground}


@dataclass(frozen=True, kw_only=True)
class SylvaDalponte(_OnSylvasGround):
    """Local maxima of a canopy height model, and the region growing of Dalponte and Coomes 2016, as in lidR.

    Attributes:
        cell_m: Of the height model (``resolution``).
        smoothing_cells: Half the width of a mean filter on the height model (``smooth``).
        window_m: A top is the highest cell in a disc of this diameter (``window``),
        window_per_m: plus this much for each metre of its height; then it is held to 2 to 20 m.
        min_height_m: Of a top and of a crown's cells (``hmin`` and ``th_tree``).
        top_share: A cell joins a crown if it is higher than this share of the top (``th_seed``),
        mean_share: and than this share of the crown's mean height (``th_cr``),
        max_crown_cells: and is fewer than so many cells from the top (``max_cr``).
    """

    function = "dalponte"

    cell_m: Annotated[float, Field(ge=0.05, le=5)] = 0.5
    smoothing_cells: NonNegativeInt = 0
    window_m: NonNegativeFloat = 5.0
    window_per_m: Fraction = 0.0
    min_height_m: NonNegativeFloat = 2.0
    top_share: Fraction = 0.45
    mean_share: Fraction = 0.55
    max_crown_cells: PositiveInt = 10


@dataclass(frozen=True, kw_only=True)
class SylvaLi2012(_OnSylvasGround):
    """Li et al. 2012, as in lidR.

    Attributes:
        window_m: A local maximum is the highest point in a disc of this diameter (``R``).
        spacing_m: The threshold (``dt1``).
        tall_spacing_m: The same for tall points (``dt2``).
        tall_height_m: Above this a point is tall (``Zu``).
        min_height_m: Of a top (``hmin``).
        max_crown_radius_m: How far from a top its points may lie (``speed_up``).
    """

    function = "li2012"

    window_m: NonNegativeFloat = 2.0
    spacing_m: PositiveFloat = 1.5
    tall_spacing_m: PositiveFloat = 2.0
    tall_height_m: PositiveFloat = 15.0
    min_height_m: PositiveFloat = 2.0
    max_crown_radius_m: PositiveFloat = 10.0


@dataclass(frozen=True, kw_only=True)
class SylvaTrees(_OnSylvasGround):
    """Links circles into stems, drops those that are branches, grows trees along least-cost paths, and prunes.

    Attributes:
        min_dbh_m: Twice ``min_radius``.
        min_coverage: The share of a stem's girth that must be seen.
        min_arc_deg: The longest unbroken arc of a circle must reach this.
        voxel_m: Of the graph (``voxel_size``).
        max_edge_m: No path crosses a wider gap (``max_edge``).
        step_power: A step costs its length to this power (``power``).
        min_height_m: Lower trees are dropped (``min_height``).
        min_short_quality: So are stems seen in under four slices with a lower quality (``min_quality_short``).
    """

    function = "stems_and_trees"

    min_dbh_m: PositiveFloat = 0.03
    min_coverage: Fraction = 0.12
    min_arc_deg: Annotated[float, Field(ge=0, le=360)] = 0.0
    voxel_m: NonNegativeFloat = 0.03
    max_edge_m: PositiveFloat = 1.0
    step_power: PositiveFloat = 6.0
    min_height_m: NonNegativeFloat = 3.0
    min_short_quality: Fraction = 0.0
    seed: NonNegativeInt = 0

    def _arrays(self, cloud: PointCloud) -> dict[str, Array]:
        z = cloud.xyz[:, 2]
        if (tallest_m := z.max() if cloud.normalized else np.ptp(z)) < self.min_height_m:
            raise UnsuitableCloudError(
                f"Nothing in this cloud is over {tallest_m:.1f} m tall, and Sylva drops trees under "
                f"{self.min_height_m:g} m. For sections of stems, set method.min_height_m=0."
            )
        return super()._arrays(cloud)


@dataclass(frozen=True, kw_only=True)
class SylvaLeafWood(LeafWoodPeer):
    """The graph-based separation of Tian and Li 2022.

    Attributes:
        voxel_m: The cloud is thinned to this (``voxel_size``).
        linearity: A piece that is more linear is wood.
        circle_error: So is one that fits a circle within this share of its radius.
        neighbours: Of a point in the graph (``graph_k``).
        max_edge_m: No path crosses a wider gap (``max_edge``).
    """

    tool = SYLVA
    function = "leaf_wood"

    voxel_m: NonNegativeFloat = 0.02
    linearity: Fraction = 0.9
    circle_error: PositiveFloat = 0.2
    neighbours: PositiveInt = 8
    max_edge_m: PositiveFloat = 1.0


@dataclass(frozen=True, kw_only=True)
class SylvaQsm(CylinderPeer):
    """Cylinders fitted in shells of geodesic distance from the tree's foot.

    Attributes:
        wood_filter: Sylva's own (``wood_points``), which it advises for a tree in leaf.
        shell_m: The width of a shell, and so the length of a cylinder (``bin_length``).
        cluster_m: Points of a shell that are this near are one branch (``cluster_eps``).
        neighbours: Of a point in the graph (``k``).
        max_edge_m: No path crosses a wider gap (``max_edge``).
        smoothing_steps: Passes over the positions of the nodes (``smooth_steps``).
        fewest_tip_points: A tip with fewer is foliage (``prune_points``).
    """

    tool = SYLVA
    function = "cylinders"

    wood_filter: Literal["none", "passage", "gbs"] = "none"
    shell_m: PositiveFloat = 0.1
    cluster_m: NonNegativeFloat = 0.1
    neighbours: PositiveInt = 15
    max_edge_m: PositiveFloat = 1.0
    smoothing_steps: NonNegativeInt = 10
    fewest_tip_points: NonNegativeInt = 5
