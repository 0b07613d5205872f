"""treeX, with its two presets."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from ....datasets import PointCloud
from ....datasets.arrays import Array
from .environment import Tool
from .peer import PlotPeer

# Of what pointtree asks for, only what treeX imports.
TREEX = Tool(
    name="treex",
    title="treeX (pointtree 1.0.1)",
    licence="MIT; it imports plyfile, which is GPL-3.0-or-later",
    address="https://github.com/ai4trees/pointtree",
    pins="""
        affine==3.0.1 annotated-types==0.8.0 attrs==26.1.0 certifi==2026.10.19.post1 circle_detection==1.0.0
        click==8.5.1 cloth-simulation-filter==1.1.7 cloudpickle==3.1.3 contourpy==1.3.3 cycler==0.12.1
        fonttools==4.69.1 h5py==3.16.0 joblib==1.6.0 kiwisolver==1.5.1 laspy==2.7.0 lazrs==0.8.2
        lazy-loader==0.6 matplotlib==3.11.2 narwhals==2.31.0 numpy==2.4.6 packaging==26.4 pandas==2.3.3
        pillow==13.0.0 plyfile==1.1.5 pointtorch==1.1.0 pointtree==1.0.1 progressbar2==4.7.1 psutil==6.1.1
        pycryptodome==4.8.0 pydantic==2.14.4 pydantic_core==2.50.5 pygam==0.12.0 pyparsing==3.3.4
        pypcd4==1.5.1 pyproj==3.7.2 python-dateutil==4.0.0 python-neo-lzf==0.3.5 python-utils==5.0.0
        pytz==2026.6 rasterio==1.4.4 scikit-image==0.26.0 scikit-learn==1.9.1 scipy==1.16.3
        stream-inflate==0.0.43 stream-unzip==0.0.101 threadpoolctl==3.8.0 tqdm==4.70.2
        typing-inspection==0.4.5 typing_extensions==4.16.0 tzdata==2026.6
    """,
)


@dataclass(frozen=True, kw_only=True)
class TreexTls(PlotPeer):
    """Clusters stems in a layer above the ground, fits circles to them, and grows the trees from them.

    It always finds the ground itself. The defaults are its preset for dense scans from the ground.

    Attributes:
        cloth_rigidness: 1 for steep land, 3 for flat (``csf_rigidness``).
        stem_gap_m: The radius of DBSCAN seen from above (``stem_search_dbscan_2d_eps``).
        stem_neighbours: The points that it needs in that radius (``stem_search_dbscan_2d_min_points``).
        fewest_stem_points: Of a cluster (``stem_search_min_cluster_points``).
        min_circle_score: How well a circle must fit (``stem_search_circle_fitting_min_fitting_score``).
        max_diameter_spread_m: Among a stem's layers (``stem_search_circle_fitting_max_std_diameter``).
        min_stem_intensity: Darker clusters are no stems (``stem_search_min_cluster_intensity``). Its own 6000
            suits one scale of intensity only, so without a value it gets no intensities.
        voxel_m: In which the trees grow (``tree_seg_voxel_size``).
        z_scale: Vertical distances are divided by this (``tree_seg_z_scale``).
        max_gap_m: The widest step of the growth (``tree_seg_max_search_radius``).
    """

    tool = TREEX
    function = "terrestrial"

    cloth_rigidness: Annotated[int, Field(ge=1, le=3)] = 2
    stem_gap_m: PositiveFloat = 0.025
    stem_neighbours: PositiveInt = 90
    fewest_stem_points: PositiveInt = 300
    min_circle_score: PositiveFloat = 100.0
    max_diameter_spread_m: PositiveFloat = 0.04
    min_stem_intensity: NonNegativeFloat | None = None
    voxel_m: PositiveFloat = 0.05
    z_scale: PositiveFloat = 2.0
    max_gap_m: PositiveFloat = 0.5
    seed: NonNegativeInt = 0

    def _arrays(self, cloud: PointCloud) -> dict[str, Array]:
        if self.min_stem_intensity is None or "intensity" not in cloud.fields:
            return {"xyz": cloud.xyz}
        return {"xyz": cloud.xyz, "intensity": cloud.fields["intensity"].astype(float)}


@dataclass(frozen=True, kw_only=True)
class TreexUav(TreexTls):
    """treeX with its preset for scans from a UAV, which also suits thinned scans from the ground."""

    function = "from_uav"

    stem_gap_m: PositiveFloat = 0.07
    stem_neighbours: PositiveInt = 15
    fewest_stem_points: PositiveInt = 20
    min_circle_score: PositiveFloat = 5.0
    max_diameter_spread_m: PositiveFloat = 0.1
