"""Mean shift at a scale that is read from the canopy."""

from .method import AdaptiveCrowns

__all__ = ["AdaptiveCrowns"]
