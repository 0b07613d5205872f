"""A small edge-convolution network. Only ``_layers`` and ``_learning`` import torch."""

from .method import PointNetwork

__all__ = ["PointNetwork"]
