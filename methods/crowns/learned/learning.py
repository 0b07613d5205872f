"""Trains the network."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ....datasets.arrays import Array, Floats
from ...geometry.torch_backend.muon import Muon
from ...geometry.torch_backend.running import one_thread, torch_device
from .crops import Crops, LabelledPlot, pieces_with_trees, random_crops
from .network.layers import CrownNetwork, stored_network
from .network.layout import CLOSE, IN_TREE, LOG_RADIUS, LOG_RADIUS_BOUNDS, LOG_RISE, OFFSET, RISE_BASE_M

_CROPS_PER_STEP = 6
_ADAPTING_RATE, _ADAPTING_VARIETY = 0.006, 0.4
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

    The network's mode decides whether its normalisations learn too.
    """
    rng, device = np.random.default_rng(seed), next(network.parameters()).device
    last = network.head[-1].get_parameter("weight")
    optimiser = Muon([*network.parameters()], last=last, rate=rate, steps=steps)
    for _ in range(steps):
        drawn = rng.choice(len(plots), _CROPS_PER_STEP, p=chances / chances.sum())
        loss = _loss(network, random_crops([plots[each] for each in drawn], variety, rng), device)
        loss.backward()  # type: ignore[no-untyped-call]
        optimiser.step()
        yield loss.item()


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
