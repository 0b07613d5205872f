"""Methods that find the trees of an airborne or UAV scan."""

from .adaptive import AdaptiveCrowns
from .li2012 import Li2012
from .li2021 import Li2021, MeanShift
from .watershed import Watershed

__all__ = ["AdaptiveCrowns", "Li2012", "Li2021", "MeanShift", "Watershed"]
