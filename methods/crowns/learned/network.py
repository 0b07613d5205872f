"""A small U-Net on images of the canopy, and a head by which each point says which tree it is of."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ....datasets import InputError
from ....datasets.arrays import Array
from .rasters import CHANNELS, POINT_FEATURES

_WIDTHS = (16, 32, 64, 96)
_CELL_FEATURES = 32
_HEAD_WIDTH = 48
# The sides of an image are multiples of this.
STRIDE = 2 ** (len(_WIDTHS) - 1)

# The columns of the output. The offset to the crown's centre is in crown radii, and the rise to its top is a
# ratio of heights. CLOSE is the logit that the offset is about right, and IN_TREE that the point is of a tree.
OFFSET, LOG_RADIUS, LOG_RISE, CLOSE, IN_TREE = slice(0, 2), 2, 3, 4, 5
# Added to both heights of that ratio, which would otherwise have no bound near the ground.
RISE_BASE_M = 2.0
# No crown has a radius beyond these, about 0.1 to 20 m.
LOG_RADIUS_BOUNDS = (-2, 3)

_PREFIX = "network."


class Block(nn.Module):
    def __init__(self, inputs: int, outputs: int, stride: int = 1) -> None:
        super().__init__()
        self.convolution = nn.Conv2d(inputs, outputs, 3, stride, padding=1, bias=False)
        self.norm: nn.Module = nn.BatchNorm2d(outputs)

    def forward(self, images: Tensor) -> Tensor:
        return functional.relu(self.norm(self.convolution(images)), inplace=True)


class CrownNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = Block(CHANNELS, _WIDTHS[0])
        self.down = nn.ModuleList(
            nn.Sequential(Block(fine, coarse, stride=2), Block(coarse, coarse))
            for fine, coarse in pairwise(_WIDTHS)
        )
        self.widen = nn.ModuleList(nn.Conv2d(coarse, fine, 1) for fine, coarse in pairwise(_WIDTHS))
        self.bottom = Block(_WIDTHS[-1], _WIDTHS[-1])
        self.up = nn.ModuleList(map(Block, _WIDTHS[:-1], (_CELL_FEATURES, *_WIDTHS[1:-1])))
        self.head = nn.Sequential(
            nn.Linear(_CELL_FEATURES + POINT_FEATURES, _HEAD_WIDTH),
            nn.ReLU(inplace=True),
            nn.Linear(_HEAD_WIDTH, _HEAD_WIDTH),
            nn.ReLU(inplace=True),
            nn.Linear(_HEAD_WIDTH, IN_TREE + 1),
        )

    def forward(self, images: Tensor) -> Tensor:
        """From (images, rows, columns, CHANNELS) to a row of features for each cell."""
        levels = [self.first(images.permute(0, 3, 1, 2))]
        for down in self.down:
            levels.append(down(levels[-1]))
        features = levels.pop()
        features = features + self.bottom(features)
        for widen, up in zip(self.widen[::-1], self.up[::-1], strict=True):
            features = up(levels.pop() + functional.interpolate(widen(features), scale_factor=2))
        cells: Tensor = features.permute(0, 2, 3, 1).flatten(0, 2)
        return cells

    def outputs(self, cell_features: Tensor, cells: Tensor, point_features: Tensor) -> Tensor:
        outputs: Tensor = self.head(torch.cat([cell_features.index_select(0, cells), point_features], dim=1))
        return outputs

    def arrays(self) -> dict[str, Array]:
        return {_PREFIX + name: values.cpu().numpy().copy() for name, values in self.state_dict().items()}


def new_network(seed: int) -> CrownNetwork:
    """Its weights do not come from torch's usual generator, which all threads share."""
    with torch.random.fork_rng(devices=[]):
        network = CrownNetwork()
    generator = torch.Generator().manual_seed(seed)
    for layer in network.modules():
        if isinstance(layer, nn.Linear | nn.Conv2d):
            nn.init.normal_(layer.weight, std=layer.weight[0].numel() ** -0.5, generator=generator)
            if layer.bias is not None:
                nn.init.zeros_(layer.bias)
    nn.init.zeros_(network.head[-1].weight)  # type: ignore[arg-type]
    return network.to(memory_format=torch.channels_last)  # type: ignore[call-overload,no-any-return]


def stored_network(arrays: Mapping[str, Array]) -> CrownNetwork:
    with torch.device("meta"):  # which draws no random numbers
        network = CrownNetwork()
    weights = {name.removeprefix(_PREFIX): each for name, each in arrays.items() if name.startswith(_PREFIX)}
    try:
        network.load_state_dict(
            {name: torch.tensor(np.asarray(each)) for name, each in weights.items()}, assign=True
        )
    except (RuntimeError, TypeError) as error:
        raise InputError(f"The model's weights do not fit the network ({error}). Train it again.") from error
    return network.to(memory_format=torch.channels_last)  # type: ignore[call-overload,no-any-return]


def for_prediction(network: CrownNetwork) -> CrownNetwork:
    """Folds each normalisation into its convolution, which saves a pass over the image."""
    network.eval()
    for block in [each for each in network.modules() if isinstance(each, Block)]:
        block.convolution = nn.utils.fuse_conv_bn_eval(block.convolution, block.norm)  # type: ignore[arg-type]
        block.norm = nn.Identity()
    return network
