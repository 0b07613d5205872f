"""Multi-scale mean shift, and its single-scale baseline."""

from typing import TYPE_CHECKING

from ....datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .context.method import Li2021Context
    from .methods import Li2021, MeanShift
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = ["Li2021", "Li2021Context", "MeanShift"]
