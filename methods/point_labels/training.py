"""What a point classifier learns from."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...datasets import InputError, PointLabels, Sample
from ...datasets.arrays import Ints
from ...datasets.types.results import UNLABELLED

NO_LABELS = "The training samples hold no point labelled 1 or 0. Check the dataset's label codes and split."


def reference_labels(sample: Sample) -> Ints:
    if not isinstance(sample.reference, PointLabels):
        raise InputError(
            f"Sample '{sample.name}' has a {type(sample.reference).__name__} as its reference. "
            "Train on a dataset with a label for each point."
        )
    return sample.reference.labels


def draw_labelled_points(
    samples: Sequence[Sample], count: int, rng: np.random.Generator
) -> Iterator[tuple[Sample, Ints, Ints]]:
    """Each sample that has labels, with the rows and labels of its equal share of ``count`` points."""
    for sample in samples:
        reference = reference_labels(sample)
        labelled = np.flatnonzero(reference != UNLABELLED)
        if len(labelled):
            share = -(-count // len(samples))
            rows = rng.choice(labelled, min(share, len(labelled)), replace=False)
            yield sample, rows, reference[rows]
