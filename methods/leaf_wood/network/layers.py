"""The network, and its use on a whole cloud."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from ....datasets import InputError
from ....datasets.arrays import Array, Bools
from ...geometry.torch_backend.running import one_thread, torch_device
from .edges import EDGE_FEATURES, VOXELS_IN_SPACINGS, VoxelScale

_VOXELS_AT_ONCE = 4096


class Network(nn.Module):
    """One edge convolution per scale, pooled over the neighbours, then a head that gives the logit of wood."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.convolutions = nn.ModuleList(
            nn.Sequential(nn.Linear(len(EDGE_FEATURES), width), nn.ReLU(), nn.Linear(width, width), nn.ReLU())
            for _ in VOXELS_IN_SPACINGS
        )
        pooled = width * len(VOXELS_IN_SPACINGS)
        self.head = nn.Sequential(
            nn.LayerNorm(pooled), nn.Linear(pooled, 2 * width), nn.ReLU(), nn.Linear(2 * width, 1)
        )

    def forward(self, edges: Tensor) -> Tensor:
        return self.logits([self.pooled(scale, each) for scale, each in enumerate(edges.unbind(dim=1))])

    def pooled(self, scale: int, edges: Tensor) -> Tensor:
        messages: Tensor = self.convolutions[scale](edges.float() - 0.5)
        return messages.mean(dim=1)

    def logits(self, pooled: list[Tensor]) -> Tensor:
        logits: Tensor = self.head(torch.cat(pooled, dim=1))
        return logits[:, 0]


def new_network(width: int, seed: int) -> Network:
    """With torch's usual first weights, but not from its usual generator, which all threads share."""
    with torch.random.fork_rng(devices=[]):
        network = Network(width)
    generator = torch.Generator().manual_seed(seed)
    for layer in network.modules():
        if isinstance(layer, nn.Linear):
            bound = 1 / math.sqrt(layer.in_features)
            nn.init.uniform_(layer.weight, -bound, bound, generator)
            nn.init.uniform_(layer.bias, -bound, bound, generator)
    return network


def stored_network(weights: Mapping[str, Array]) -> Network:
    try:
        network = new_network(len(weights["convolutions.0.0.bias"]), seed=0)
        network.load_state_dict({name: torch.tensor(array) for name, array in weights.items()})
    except (KeyError, RuntimeError, TypeError) as error:
        raise InputError(f"The model's weights do not fit the network ({error}). Train it again.") from error
    return network


def is_wood(weights: Mapping[str, Array], scales: Sequence[VoxelScale], device: str) -> Bools:
    """Per point. The finest voxels go through the network in batches, and each labels its points."""
    target = torch_device(device)
    network = stored_network(weights).to(target).eval()
    _, point_of_voxel = np.unique(scales[0].voxel_of_point, return_index=True)
    wood = []
    with one_thread(), torch.inference_mode():
        for start in range(0, len(point_of_voxel), _VOXELS_AT_ONCE):
            points, pooled = point_of_voxel[start : start + _VOXELS_AT_ONCE], []
            for index, scale in enumerate(scales):
                voxels, position = np.unique(scale.voxel_of_point[points], return_inverse=True)
                of_voxel = network.pooled(index, torch.from_numpy(scale.edges(voxels)).to(target))
                pooled.append(of_voxel[torch.from_numpy(position).to(target)])
            wood.append((network.logits(pooled) > 0).cpu().numpy())
    of_point: Bools = np.concatenate(wood)[scales[0].voxel_of_point]
    return of_point
