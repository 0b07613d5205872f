"""Trains the network."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ....datasets.arrays import Array, Floats
from ...geometry.torch_backend.muon import Muon
from ...geometry.torch_backend.running import one_thread, torch_device
from .description import FEATURES
from .lessons import Lesson
from .links import Link
from .network import SHAPES, carried, organ_logits, standardised

_PLANTS_PER_STEP = 2
# In standard deviations. Noise keeps the network from leaning on what only a simulator gets exactly right.
_FEATURE_NOISE, _PLANT_NOISE = 0.15, 0.15
_HIDDEN_FEATURE_SHARE = 0.08
_UNTRACED_SHARE = 0.1
_IS_TRACED = np.array([name.startswith("traced_") for name in FEATURES])


def new_network(lessons: Sequence[Lesson], seed: int) -> dict[str, Array]:
    rng = np.random.default_rng(seed)
    features = np.concatenate([lesson.plant.features[::20] for lesson in lessons], dtype=float)
    arrays = {"feature_mean": features.mean(axis=0), "feature_spread": features.std(axis=0).clip(0.1)}
    for name, shape in SHAPES.items():
        gain = 0.2 if name.startswith("update") else 1.0
        arrays |= {name: rng.normal(0, gain / shape[0] ** 0.5, shape), f"{name}_bias": np.zeros(shape[1])}
    return {name: array.astype(np.float32) for name, array in arrays.items()}


def trained(
    arrays: Mapping[str, Array], lessons: Sequence[Lesson], *, steps: int, rate: float, seed: int
) -> dict[str, Array]:
    """The arrays after so many steps."""
    rng, device = np.random.default_rng(seed), torch_device("cpu")
    names = [*SHAPES, *(f"{name}_bias" for name in SHAPES)]
    weights = {name: torch.tensor(arrays[name], device=device, requires_grad=True) for name in names}
    optimiser = Muon([*weights.values()], last=weights["organ"], rate=rate, steps=steps)
    rounds = -(-steps * _PLANTS_PER_STEP // len(lessons))
    drawn = iter(np.concatenate([rng.permutation(len(lessons)) for _ in range(rounds)]))
    with one_thread():
        for _ in range(steps):
            for _ in range(_PLANTS_PER_STEP):
                plant, allowed = lessons[next(drawn)]
                features = torch.from_numpy(_disturbed(standardised(arrays, plant.features), rng))
                logits = organ_logits(weights, features, plant, _Carried.apply, torch.hstack)
                of_allowed = logits.masked_fill(torch.from_numpy(~allowed), -torch.inf).logsumexp(dim=1)
                (logits.logsumexp(dim=1) - of_allowed).mean().backward()
            optimiser.step()
    return {**arrays, **{name: weight.detach().numpy() for name, weight in weights.items()}}


def _disturbed(features: Floats, rng: np.random.Generator) -> Floats:
    shown = (rng.random(len(FEATURES)) > _HIDDEN_FEATURE_SHARE) & ~(
        _IS_TRACED & (rng.random() < _UNTRACED_SHARE)
    )
    features += (rng.random(features.shape, dtype=np.float32) - 0.5) * (_FEATURE_NOISE * 12**0.5)
    features += rng.normal(0, _PLANT_NOISE, len(FEATURES)).astype(np.float32)
    features *= shown
    return features


class _Carried(torch.autograd.Function):
    """scipy multiplies by a sparse matrix several times as fast as torch does on a CPU."""

    @staticmethod
    def forward(context: Any, link: Link, values: Tensor) -> Tensor:
        context.link = link
        return torch.from_numpy(carried(link, values.detach().numpy()))

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[None, Tensor]:
        backwards = tuple(matrix.T for matrix in context.link[::-1])
        return None, torch.from_numpy(carried(backwards, gradients[0].numpy()))
