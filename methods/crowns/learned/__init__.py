"""The default crowns method: a network proposes segments at many scales, and a classifier chooses among them."""

from .method import LearnedCrowns

__all__ = ["LearnedCrowns"]
