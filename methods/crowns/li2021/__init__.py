"""Multi-scale mean shift, and its single-scale baseline."""

from .context.method import Li2021Context
from .methods import Li2021, MeanShift

__all__ = ["Li2021", "Li2021Context", "MeanShift"]
