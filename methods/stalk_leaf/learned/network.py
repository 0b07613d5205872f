"""The graph network. It is written once for numpy arrays and torch tensors, so predicting needs no torch."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.special import softmax
from threadpoolctl import threadpool_limits

from ....datasets import InputError
from ....datasets.arrays import Array, Floats
from ....datasets.types.stalks import Organ
from .description import FEATURES, Description
from .links import Link

WIDTH = 48
# The links that each layer listens to.
LAYERS = (
    ("near", "thin_slice"),
    ("behind_short", "beyond_short"),
    ("near", "axis_up", "axis_down"),
    ("behind_long", "beyond_long", "thick_slice"),
    ("block", "band", "plant"),
    ("near", "behind_short", "beyond_short"),
    ("near", "axis_up", "axis_down"),
)
# The rows and columns of each matrix. It has a bias too.
SHAPES = {
    "embed": (len(FEATURES), 64),
    "start": (64, WIDTH),
    **{f"listen{layer}": (WIDTH * (1 + len(links)), WIDTH) for layer, links in enumerate(LAYERS)},
    **{f"update{layer}": (WIDTH, WIDTH) for layer in range(len(LAYERS))},
    "head": (64 + WIDTH, WIDTH),
    "organ": (WIDTH, len(Organ)),
}
# In standard deviations of the training set.
_FARTHEST_FEATURE = 4.0


def organ_probabilities(arrays: Mapping[str, Array], plant: Description) -> Floats:
    """(rows, 4), in the order of ``Organ``."""
    _check(arrays)
    # The rounding of a product depends on the number of threads.
    with threadpool_limits(1, user_api="blas"):
        logits = organ_logits(arrays, standardised(arrays, plant.features), plant, carried, np.hstack)
    return np.asarray(softmax(logits, axis=1))


def standardised(arrays: Mapping[str, Array], features: Floats) -> Floats:
    scaled = (features - arrays["feature_mean"]) / arrays["feature_spread"]
    return np.asarray(scaled.clip(-_FARTHEST_FEATURE, _FARTHEST_FEATURE), dtype=np.float32)


def organ_logits(
    weights: Mapping[str, Any],
    features: Any,
    plant: Description,
    carry: Callable[[Link, Any], Any],
    side_by_side: Callable[[list[Any]], Any],
) -> Any:
    def dense(name: str, *inputs: Any) -> Any:
        return side_by_side([*inputs]) @ weights[name] + weights[f"{name}_bias"]

    own = dense("embed", features).clip(min=0)
    state = dense("start", own[: plant.anchor_count])
    for layer, links in enumerate(LAYERS):
        heard = [carry(plant.links[name], state) for name in links]
        state = state + dense(f"update{layer}", dense(f"listen{layer}", state, *heard).clip(min=0))
    return dense("organ", dense("head", own, carry(plant.links["rows"], state)).clip(min=0))


def carried(link: Link, values: Floats) -> Floats:
    for matrix in link:
        values = matrix @ values
    return values


def _check(arrays: Mapping[str, Array]) -> None:
    shapes: dict[str, tuple[int, ...]] = {f"{name}_bias": shape[1:] for name, shape in SHAPES.items()}
    shapes |= {**SHAPES, "feature_mean": (len(FEATURES),), "feature_spread": (len(FEATURES),)}
    if any(name not in arrays or arrays[name].shape != shape for name, shape in shapes.items()):
        raise InputError("The model's network is damaged. Copy the file again, or train a new one.")
