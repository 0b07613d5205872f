"""Stalk and leaf separation on grasses. Label 1 is stalk and 0 is leaf."""

from .learned.method import LearnedStalks
from .stalk_tracing.method import StalkTracing
from .vertical_axis import VerticalAxis
from .yang2022 import Yang2022, fit_intensity_polynomials

__all__ = ["LearnedStalks", "StalkTracing", "VerticalAxis", "Yang2022", "fit_intensity_polynomials"]
