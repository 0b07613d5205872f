"""Runs a method on one cloud. Every verb does it here."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...datasets import PointCloud, Result, Sample
from ...methods import Predictor
from ...methods.contract import Precomputed, is_precomputed, predicts
from ...methods.reuse import reusing
from ..waits import compile_notice
from .blinding import Blinding
from .measuring import Cost, measured
from .shifting import shifted
from .suitability.faults import warn_of_faults
from .warm_up import warm_up

# Up to here, float32 still tells positions 0.1 mm apart.
_FARTHEST_FROM_ORIGIN_M = 1000.0


def checked_result(
    method: Predictor, cloud: PointCloud, blinding: Blinding, *, task: str, source: str
) -> Result:
    """The result for an unlabelled cloud, after warnings of whatever about the cloud would spoil it."""
    warn_of_faults(blinding.task, cloud, source, must_suit=task)
    return _blind_result(method.predict, cloud, blinding)


def timed_result(
    method: Predictor | Precomputed, sample: Sample, blinding: Blinding, *, reuse: bool
) -> tuple[Result, Cost, float]:
    """The result for a sample, its cost, and the seconds of that which are for steps of an earlier trial."""
    if is_precomputed(method):
        result = method.stored_result(sample)
        blinding.task.check(result, len(sample.cloud))
        return result, Cost(), 0.0
    assert predicts(method)
    cost, reused_s = Cost(), 0.0

    def predict(blind: PointCloud) -> Result:
        nonlocal cost, reused_s
        warm_up(method, blind)
        with reusing() if reuse else contextlib.nullcontext() as reused, measured() as cost:
            answer = method.predict(blind)
        reused_s = reused.saved_s if reused else 0.0
        # Counted at what they first took, or a method would look quicker in a sweep than it is.
        cost.time_s += reused_s
        return answer

    return _blind_result(predict, sample.cloud, blinding), cost, reused_s


def _blind_result(predict: Callable[[PointCloud], Result], cloud: PointCloud, blinding: Blinding) -> Result:
    near = _near_the_origin(cloud)
    blind, order = blinding.hide(near)
    with compile_notice():
        result = blinding.restore(predict(blind), near, order)
    return result if near is cloud else shifted(result, np.array(near.frame.origin_m))


def _near_the_origin(cloud: PointCloud) -> PointCloud:
    """A cloud that was read has an origin of its own. One made as ``PointCloud(xyz)`` may be in map coordinates."""
    if any(cloud.frame.origin_m) or not len(cloud):
        return cloud
    if np.abs(np.median(cloud.xyz, axis=0)).max() <= _FARTHEST_FROM_ORIGIN_M:
        return cloud
    near = PointCloud.from_coordinates(cloud.xyz, normalized=cloud.normalized)
    return replace(cloud, xyz=near.xyz, frame=replace(cloud.frame, origin_m=near.frame.origin_m))
