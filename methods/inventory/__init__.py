"""Methods that find and measure the trees of a plot scanned from the ground."""

from ._stem_tracking import StemTracking

__all__ = ["StemTracking"]
