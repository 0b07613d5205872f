"""Methods that find the trees of an airborne or UAV scan."""

from ._adaptive import AdaptiveCrowns
from ._li2012 import Li2012
from ._li2021 import Li2021, MeanShift
from ._watershed import Watershed

__all__ = ["AdaptiveCrowns", "Li2012", "Li2021", "MeanShift", "Watershed"]
