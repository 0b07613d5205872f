"""Checks on what a point classifier is asked to learn from."""

from ...datasets import InputError, PointLabels, Sample
from ...datasets.arrays import Ints

NO_LABELS = "The training samples hold no point labelled 1 or 0. Check the dataset's label codes and split."


def reference_labels(sample: Sample) -> Ints:
    if not isinstance(sample.reference, PointLabels):
        raise InputError(
            f"Sample '{sample.name}' has a {type(sample.reference).__name__} as its reference. "
            "Train on a dataset with a label for each point."
        )
    return sample.reference.labels
