"""Methods, one subpackage per task. The names in each ``__all__`` are public; the rest is private."""

from .contract import (
    EpochLearner,
    Learner,
    ModelLearner,
    OutsideProgram,
    Pretrained,
    SegmentClassifier,
    SegmentLearner,
)
from .epoch import Epoch
from .method import Method, Predictor
from .model import Model

__all__ = [
    "Epoch",
    "EpochLearner",
    "Learner",
    "Method",
    "Model",
    "ModelLearner",
    "OutsideProgram",
    "Predictor",
    "Pretrained",
    "SegmentClassifier",
    "SegmentLearner",
]
