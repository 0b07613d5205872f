"""Arithmetic in which undefined is NaN."""

import math
from collections.abc import Iterable


def ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.nan


def defined_mean(values: Iterable[float]) -> float:
    defined = [value for value in values if not math.isnan(value)]
    return ratio(math.fsum(defined), len(defined))
