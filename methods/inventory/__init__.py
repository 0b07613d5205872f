"""Methods that find and measure the trees of a plot scanned from the ground."""

from ._luo2019 import Luo2019
from ._slice_circle import SliceCircle
from ._stem_tracking import StemTracking

__all__ = ["Luo2019", "SliceCircle", "StemTracking"]
