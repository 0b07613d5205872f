"""dendromatics, the library behind 3DFin."""

from dataclasses import dataclass

from pydantic import PositiveFloat, PositiveInt

from .environment import Tool
from .peer import PlotPeer

DENDROMATICS = Tool(
    name="dendromatics",
    title="dendromatics 0.7.0",
    licence="GPL-3.0-or-later",
    address="https://github.com/3DFin/dendromatics",
    pins="""
        cloudpickle==3.1.3 CSF_3DFin==2.0.1 dendromatics==0.7.0 dendroptimized==0.2.2 joblib==1.6.0
        laspy==2.5.4 numpy==2.4.6 pgeof==0.3.4 scikit-learn==1.7.2 scipy==1.16.3 threadpoolctl==3.8.0
    """,
)


@dataclass(frozen=True, kw_only=True)
class Dendromatics(PlotPeer):
    """Clusters upright surfaces into stems, and fits circles to their sections. The defaults are those of 3DFin 0.6.

    They suit dense scans: in a thinned one it finds no stem, or no diameter. It always finds the ground itself.

    Attributes:
        voxel_m: In which stems are clustered.
        fewest_stem_voxels: Of a stem.
        section_m: The length of a section.
        fewest_section_points: Of a section.
        bark_gap_m: The widest gap within a section's bark.
        bark_band_m: The band about a circle that counts as bark.
    """

    tool = DENDROMATICS
    function = "inventory"

    voxel_m: PositiveFloat = 0.02
    fewest_stem_voxels: PositiveInt = 1000
    section_m: PositiveFloat = 0.05
    fewest_section_points: PositiveInt = 80
    bark_gap_m: PositiveFloat = 0.02
    bark_band_m: PositiveFloat = 0.02
