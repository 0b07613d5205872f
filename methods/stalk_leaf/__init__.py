"""Stalk and leaf separation on grasses. Label 1 is stalk and 0 is leaf."""

from typing import TYPE_CHECKING

from ...datasets.lazy_exports import exported_on_use

if TYPE_CHECKING:
    from .learned.method import LearnedStalks
    from .stalk_tracing.method import StalkTracing
    from .vertical_axis import VerticalAxis
    from .yang2022 import Yang2022, fit_intensity_polynomials
else:
    __getattr__, __dir__ = exported_on_use(__name__)

__all__ = ["LearnedStalks", "StalkTracing", "VerticalAxis", "Yang2022", "fit_intensity_polynomials"]
