"""Trains the network."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ....datasets.arrays import Array, Floats
from ...geometry.torch_backend.running import one_thread, torch_device
from .crops import Crops, LabelledPlot, pieces_with_trees, random_crops
from .network import (
    CLOSE,
    IN_TREE,
    LOG_RADIUS,
    LOG_RADIUS_BOUNDS,
    LOG_RISE,
    OFFSET,
    RISE_BASE_M,
    CrownNetwork,
    stored_network,
)

_CROPS_PER_STEP = 6
_ADAPTING_RATE, _ADAPTING_VARIETY = 0.006, 0.4
_MOMENTUM = 0.9
_WEIGHT_DECAY = 0.03
# Of Adam, for biases and the last layer, over that of the orthogonalised steps.
_ADAM_RATE_SHARE = 0.25
# An offset is about right within this share of the crown's radius, plus the error of a point.
_CLOSE_RADII, _CLOSE_M = 0.3, 0.15


def adapted_network(
    arrays: Mapping[str, Array],
    plots: Sequence[LabelledPlot],
    crown_scale: float,
    steps: int,
    seed: int,
    device: str,
) -> dict[str, Array]:
    """The weights after a few gentle steps. The normalisations stay, since a few plots would upset them."""
    network = stored_network(arrays).to(torch_device(device)).eval()
    shrinking = np.array([crown_scale, crown_scale, 1, 1], np.float32)
    plots = [
        piece for plot in plots for piece in pieces_with_trees(plot._replace(points=plot.points / shrinking))
    ]
    if not plots:
        return {}
    # A plot of many trees has more to teach, but not in proportion.
    chances = np.sqrt([len(np.unique(plot.tree)) for plot in plots])
    with one_thread():
        for _ in train_network(
            network, plots, chances, steps=steps, rate=_ADAPTING_RATE, variety=_ADAPTING_VARIETY, seed=seed
        ):
            pass
    return network.arrays()


def train_network(
    network: CrownNetwork,
    plots: Sequence[LabelledPlot],
    chances: Floats,
    *,
    steps: int,
    rate: float,
    variety: float,
    seed: int,
) -> Iterator[float]:
    """Changes the network in place, and yields the loss of each step. Plots are drawn by their ``chances``.

    Weight matrices take orthogonalised steps (Muon: Jordan et al. 2024), which need fewer examples than Adam's.
    The network's mode decides whether its normalisations learn too.
    """
    rng, device = np.random.default_rng(seed), next(network.parameters()).device
    last = network.head[-1].weight
    matrices = [each for each in network.parameters() if each.ndim > 1 and each is not last]
    adam = torch.optim.Adam([each for each in network.parameters() if each.ndim == 1 or each is last])
    momenta = [torch.zeros_like(each) for each in matrices]
    for step in range(steps):
        drawn = rng.choice(len(plots), _CROPS_PER_STEP, p=chances / chances.sum())
        loss = _loss(network, random_crops([plots[each] for each in drawn], variety, rng), device)
        network.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        now = rate * min((step + 1) / min(30, steps / 5), 1, (steps - step) / (0.7 * steps))
        adam.param_groups[0]["lr"] = now * _ADAM_RATE_SHARE
        adam.step()
        with torch.no_grad():
            for matrix, momentum in zip(matrices, momenta, strict=True):
                assert matrix.grad is not None
                momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
                update = _orthogonalised(matrix.grad.lerp(momentum, _MOMENTUM).flatten(1))
                matrix.mul_(1 - now * _WEIGHT_DECAY).sub_(update.view(matrix.shape), alpha=now)
        yield loss.item()


def _orthogonalised(matrix: Tensor) -> Tensor:
    """Brings all singular values near 1, by the quintic Newton-Schulz iteration."""
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(4):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix


def _loss(network: CrownNetwork, crops: Crops, device: torch.device) -> Tensor:
    images, cells, features, heights_m, tree, offsets_m, radii_m, tops_m = (
        torch.from_numpy(each).to(device) for each in crops
    )
    said = network.outputs(network(images), cells, features)
    in_tree = (tree > 0).float()
    errors_m = (
        said[:, OFFSET] * said[:, LOG_RADIUS, None].detach().clamp(*LOG_RADIUS_BOUNDS).exp() - offsets_m
    )
    errors = (errors_m.square().sum(dim=1) + 1e-3).sqrt() / (_CLOSE_RADII * radii_m + _CLOSE_M)
    log_rise = torch.log((tops_m + RISE_BASE_M) / (heights_m + RISE_BASE_M))
    of_trees = (
        # The logarithm makes a point between two trees choose one, and not their middle.
        2 * torch.log1p(errors / 1.5)
        + 0.7 * (said[:, LOG_RADIUS] - radii_m.log()).abs()
        + 1.5 * (said[:, LOG_RISE] - log_rise).abs()
        + 0.4
        * functional.binary_cross_entropy_with_logits(said[:, CLOSE], (errors < 1).float(), reduction="none")
    )
    of_all = 0.5 * functional.binary_cross_entropy_with_logits(said[:, IN_TREE], in_tree, reduction="none")
    loss: Tensor = (in_tree * of_trees + of_all).sum() / max(len(tree), 1)
    return loss
