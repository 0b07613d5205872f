"""Methods that find and measure the trees of a plot scanned from the ground."""

from .luo2019 import Luo2019
from .slice_circle import SliceCircle
from .stem_tracking import StemTracking

__all__ = ["Luo2019", "SliceCircle", "StemTracking"]
