"""Methods that find and measure the trees of a plot scanned from the ground."""

from typing import TYPE_CHECKING

from ...datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .luo2019 import Luo2019
    from .slice_circle import SliceCircle
    from .stem_tracking import StemTracking
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = ["Luo2019", "SliceCircle", "StemTracking"]
