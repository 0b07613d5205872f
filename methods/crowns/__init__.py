"""Methods that find the trees of an airborne or UAV scan."""

from typing import TYPE_CHECKING

from ...datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .adaptive import AdaptiveCrowns
    from .learned import LearnedCrowns
    from .li2012 import Li2012
    from .li2021 import Li2021, Li2021Context, MeanShift
    from .watershed import Watershed
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = ["AdaptiveCrowns", "LearnedCrowns", "Li2012", "Li2021", "Li2021Context", "MeanShift", "Watershed"]
