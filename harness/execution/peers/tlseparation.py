"""TLSeparation."""

from dataclasses import dataclass

from pydantic import NonNegativeInt, PositiveFloat, PositiveInt

from .environment import Tool
from .peer import LeafWoodPeer

# It also asks for pypcd, which it never imports. Its numpy has no wheels after Python 3.11.
TLSEPARATION = Tool(
    name="tlseparation",
    title="TLSeparation 1.3.3",
    licence="GPL-3.0-or-later",
    address="https://github.com/TLSeparation/source",
    pins="""
        cloudpickle==3.1.3 joblib==1.6.0 networkx==2.8.8 numpy==1.23.5 pandas==1.5.3 python-dateutil==4.0.0
        pytz==2026.6 scikit-learn==1.2.2 scipy==1.10.1 threadpoolctl==3.8.0 tzdata==2026.6
        tlseparation==1.3.3
    """,
    pure_sources=("tlseparation",),
    # It is Python 2 code. These restore what its dict methods meant there, and change nothing else.
    mends=(
        (r"\.iteritems\(\)", ".items()"),
        (r"(= |asarray\()(\w+\.(?:keys|values)\(\))", r"\1list(\2)"),
    ),
)


@dataclass(frozen=True, kw_only=True)
class TlSeparation(LeafWoodPeer):
    """Its ``generic_tree``: paths from the foot, and the shapes of neighbourhoods (Vicari et al. 2019).

    Attributes:
        neighbourhood_scale: Multiplies its neighbourhoods of 40 to 120 points (``knn_list``), which suit a
            spacing of 5 cm. It advises more for a denser scan.
        voxel_m: In which the paths are traced (``voxel_size``).
        retrace_steps: So many steps back from each tip, a path is wood.
    """

    tool = TLSEPARATION
    function = "leaf_wood"

    neighbourhood_scale: PositiveFloat = 1.0
    voxel_m: PositiveFloat = 0.05
    retrace_steps: PositiveInt = 40
    seed: NonNegativeInt = 0
