"""Draws labelled points to learn from, and others, of held-out groups, to watch the learning on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ....datasets import InputError, Sample
from ....datasets.arrays import Floats, Ints
from ....datasets.types.results import UNLABELLED
from ...point_labels.training import NO_LABELS, reference_labels
from .edges import scales_of

# Some of the examples come from a thinned copy, so that a sparser scan is not new to the network.
_THINNED_SHARE_OF_EXAMPLES = 0.3
_THINNED_KEEPS = 0.25


@dataclass(frozen=True, eq=False)
class Examples:
    """Each of ``edges`` is (points, scales, neighbours, features), in float16."""

    edges: list[Floats] = field(default_factory=list)
    labels: list[Ints] = field(default_factory=list)
    groups: set[str] = field(default_factory=set)

    def draw(self, xyz: Floats, labels: Ints, count: int, rng: np.random.Generator, device: str) -> None:
        labelled = np.flatnonzero(labels != UNLABELLED)
        rows = rng.choice(labelled, min(count, len(labelled)), replace=False)
        if len(rows):
            edges = [scale.edges(scale.voxel_of_point[rows]) for scale in scales_of(xyz, device)]
            self.edges.append(np.stack(edges, axis=1).astype(np.float16))
            self.labels.append(labels[rows].astype(np.int64))


def draw_examples(
    samples: Sequence[Sample], per_sample: int, held_out_share: float, seed: int, device: str
) -> tuple[Examples, Examples]:
    """For training, and held out. Points labelled -1 serve only as neighbours."""
    rng = np.random.default_rng(seed)
    groups = sorted({sample.group for sample in samples if (reference_labels(sample) != UNLABELLED).any()})
    if not groups:
        raise InputError(NO_LABELS)
    held_out_count = min(math.ceil(round(held_out_share * len(groups), 9)), len(groups) - 1)
    learned = {groups[index] for index in rng.permutation(len(groups))[held_out_count:]}
    training, held_out = Examples(groups=learned), Examples(groups=set(groups) - learned)
    thinned_count = int(_THINNED_SHARE_OF_EXAMPLES * per_sample)
    for sample in samples:
        xyz, labels = sample.cloud.xyz, reference_labels(sample)
        if sample.group in learned:
            training.draw(xyz, labels, per_sample - thinned_count, rng, device)
            kept = rng.random(len(xyz)) < _THINNED_KEEPS
            training.draw(xyz[kept], labels[kept], thinned_count, rng, device)
        else:
            held_out.draw(xyz, labels, per_sample, rng, device)
    return training, held_out
