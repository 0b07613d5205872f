"""The method: `li2021`, with more features."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .....datasets.arrays import Floats
from ..methods import Li2021
from ..shape import FEATURES
from ..stand import Segment, Stand
from .surroundings import CONTEXT_FEATURES, Surroundings


@dataclass(frozen=True, kw_only=True)
class Li2021Context(Li2021):
    """``Li2021`` whose forest sees the paper's nine features and sixteen of a segment's surroundings."""

    _model_kind = "li2021_context"
    _model_features = FEATURES + CONTEXT_FEATURES
    _shipped_in = __package__
    segment_features: ClassVar[tuple[str, ...]] = FEATURES + CONTEXT_FEATURES

    def _describer(self, stand: Stand) -> Callable[[Segment], Floats]:
        surroundings = Surroundings(stand)
        # Every round of merging asks about all segments again.
        return functools.lru_cache(maxsize=20_000)(
            lambda segment: np.concatenate([segment.features, surroundings.features(segment)])
        )
