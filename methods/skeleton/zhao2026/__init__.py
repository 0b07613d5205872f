"""Zhao, Xing and Li 2026: a node for each cluster of each horizontal layer, linked upward."""

from .method import Zhao2026

__all__ = ["Zhao2026"]
