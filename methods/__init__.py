"""Methods, one subpackage per task. The names in each ``__all__`` are public; the rest is private."""

from ._epoch import Epoch
from ._method import Method
from ._model import Model

__all__ = ["Epoch", "Method", "Model"]
