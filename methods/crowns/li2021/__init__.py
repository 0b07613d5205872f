"""Multi-scale mean shift, and its single-scale baseline."""

from .methods import Li2021, MeanShift

__all__ = ["Li2021", "MeanShift"]
