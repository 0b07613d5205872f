"""Fitting and applying the two stages."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from ....datasets import InputError
from ....datasets.arrays import Array, Floats, Ints
from ...model import Model
from ..point_features import FEATURES, Description
from .boosting import boosted_probability, booster_arrays, fit_booster
from .context import CONTEXT, with_context

KIND = "path_forest"
INPUTS = (*FEATURES, *CONTEXT)
WIDE = "wide_"

# The first pair learned from no smaller tree.
_GROWN_M = 5.0
# Of the smoothest tenth of the tree. Sharp scans stay under it even when thinned, and 2 to 3 cm of noise passes it.
_BLURRED_SPHERICITY = 0.12

# A described tree, its group, and the nodes and labels of the points drawn from it.
Lesson = tuple[Description, str, Ints, Ints]


def wood_probability(model: Model, tree: Description) -> Floats:
    """The shipped model has a second pair of stages, for saplings and blurred scans."""
    pair = WIDE if f"{WIDE}first_roots" in model.arrays and not _is_grown_and_sharp(tree) else ""
    first = boosted_probability(_stage(model, f"{pair}first"), tree.features)
    return boosted_probability(_stage(model, f"{pair}second"), with_context(tree, first))


def fit_stages(lessons: Callable[[], Iterable[Lesson]], trees: int, seed: int) -> Model:
    """``lessons`` is called twice and must repeat itself, so that only one tree is in memory at a time.

    The second stage learns from first stages that did not see the tree, as will be so when it is used.
    """
    drawn = [(tree.features[nodes], group, labels) for tree, group, nodes, labels in lessons()]
    if {0, 1} - {int(label) for *_, labels in drawn for label in np.unique(labels)}:
        raise InputError(
            "PathForest needs training points of both wood (1) and leaf (0). "
            "Check the dataset's label codes and split."
        )
    groups = sorted({group for _, group, _ in drawn})
    half_of = {group: index % 2 for index, group in enumerate(groups)}
    features, labels = (np.concatenate([each[part] for each in drawn]) for part in (0, 2))
    halves = np.concatenate([np.full(len(each), half_of[group]) for each, group, _ in drawn])

    def fitted(inputs: Floats, answers: Ints) -> dict[str, Array]:
        return booster_arrays(fit_booster(inputs, answers, trees, seed))

    first = fitted(features, labels)
    blind_to = [
        fitted(features[other], labels[other]) if len(np.unique(labels[other])) == 2 else first
        for other in (halves != 0, halves != 1)
    ]
    in_context = [
        with_context(tree, boosted_probability(blind_to[half_of[group]], tree.features))[nodes]
        for tree, group, nodes, _ in lessons()
    ]
    stages = {"first": first, "second": fitted(np.concatenate(in_context), labels)}
    return Model(
        kind=KIND,
        features=INPUTS,
        training_groups=tuple(groups),
        arrays={f"{stage}_{name}": each for stage in stages for name, each in stages[stage].items()},
        details={"training_points": len(labels), "trees": trees, "seed": seed},
    )


def _is_grown_and_sharp(tree: Description) -> bool:
    """Stages that know blurred bare trees take a sharp tree with few leaves for one, so each has its own."""
    smoothest = np.quantile(tree.features[:, FEATURES.index("mean_sphericity")], 0.1)
    return bool(tree.cloud.size_m >= _GROWN_M and smoothest < _BLURRED_SPHERICITY)


def _stage(model: Model, stage: str) -> Mapping[str, Array]:
    return {name.removeprefix(f"{stage}_"): each for name, each in model.arrays.items()}
