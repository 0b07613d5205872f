"""Methods, one subpackage per task. The names in each ``__all__`` are public; the rest is private."""

from .epoch import Epoch
from .method import Method
from .model import Model

__all__ = ["Epoch", "Method", "Model"]
