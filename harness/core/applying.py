"""Runs a method on one labelled sample, and times it."""

import contextlib
from dataclasses import dataclass, field

from ...datasets import PointCloud, Result, Sample
from ...methods import Predictor
from ...methods.contract import Precomputed, is_precomputed, predicts
from ...methods.reuse import reusing
from ..waits import compile_notice
from .blinding import Blinding
from .measuring import Cost, measured
from .warm_up import warm_up


def timed_result(
    method: Predictor | Precomputed, sample: Sample, blinding: Blinding, *, reuse: bool
) -> tuple[Result, Cost, float]:
    """The result for a sample, its cost, and the seconds of that which are for steps of an earlier trial."""
    if is_precomputed(method):
        result = method.stored_result(sample)
        blinding.task.check(result, len(sample.cloud))
        return result, Cost(), 0.0
    assert predicts(method)
    timed = _Timed(method, reuse)
    with compile_notice():
        result = blinding.predict(timed, sample.cloud)
    return result, timed.cost, timed.reused_s


@dataclass
class _Timed:
    """Measures the method alone, without the blinding around it."""

    method: Predictor
    reuse: bool
    cost: Cost = field(default_factory=Cost)
    reused_s: float = 0.0

    def predict(self, cloud: PointCloud) -> Result:
        warm_up(self.method, cloud)
        with reusing() if self.reuse else contextlib.nullcontext() as reused, measured() as self.cost:
            result = self.method.predict(cloud)
        self.reused_s = reused.saved_s if reused else 0.0
        # Counted at what they first took, or a method would look quicker in a sweep than it is.
        self.cost.time_s += self.reused_s
        return result
