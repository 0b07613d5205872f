"""Methods that find the trees of an airborne or UAV scan."""

from .adaptive import AdaptiveCrowns
from .learned import LearnedCrowns
from .li2012 import Li2012
from .li2021 import Li2021, Li2021Context, MeanShift
from .watershed import Watershed

__all__ = ["AdaptiveCrowns", "LearnedCrowns", "Li2012", "Li2021", "Li2021Context", "MeanShift", "Watershed"]
