"""TreeQSM, in its Python port."""

from dataclasses import dataclass

from pydantic import NonNegativeInt, PositiveFloat

from .environment import Tool
from .peer import CylinderPeer

TREEQSM = Tool(
    name="treeqsm",
    title="TreeQSM (PyTLidar 1.1.2)",
    licence="GPL-3.0-only",
    address="https://github.com/Landscape-CV/PyTLidar",
    pins="""
        contourpy==1.3.3 cycler==0.12.1 fonttools==4.69.1 kiwisolver==1.5.1 laspy==2.7.0 laszip==0.3.0
        lazrs==0.8.2 llvmlite==0.44.0 matplotlib==3.11.2 narwhals==2.31.0 numba==0.61.2 numpy==2.2.6
        packaging==26.4 pillow==13.0.0 plotly==7.2.0 plyfile==1.1.5 pyparsing==3.3.4 python-dateutil==4.0.0
        PyTLidar==1.1.2 scipy==1.17.1 tzdata==2026.6
    """,
)


@dataclass(frozen=True, kw_only=True)
class TreeQsm(CylinderPeer):
    """One cylinder model (Raumonen et al. 2013). A patch size without a value is the one that PyTLidar proposes.

    Attributes:
        first_patch_m: Of the first cover (``PatchDiam1``).
        smallest_patch_m: Of the second cover, at the tips (``PatchDiam2Min``).
        largest_patch_m: Of the second cover, at the foot (``PatchDiam2Max``).
    """

    tool = TREEQSM
    function = "cylinders"

    first_patch_m: PositiveFloat | None = None
    smallest_patch_m: PositiveFloat | None = None
    largest_patch_m: PositiveFloat | None = None
    seed: NonNegativeInt = 0
