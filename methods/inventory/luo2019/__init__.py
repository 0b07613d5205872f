"""Plot inventory after Luo et al. 2019."""

from .method import Luo2019

__all__ = ["Luo2019"]
