"""The network in torch, which trains it and runs it on a GPU."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from .....datasets import InputError
from .....datasets.arrays import Array, Floats, Ints
from ....geometry.torch_backend.running import one_thread, torch_device
from ..rasters import CHANNELS, POINT_FEATURES
from .layout import CELL_FEATURES, HEAD_WIDTH, OUTPUTS, PREFIX, WIDTHS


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
        self.first = Block(CHANNELS, WIDTHS[0])
        self.down = nn.ModuleList(
            nn.Sequential(Block(fine, coarse, stride=2), Block(coarse, coarse))
            for fine, coarse in pairwise(WIDTHS)
        )
        self.widen = nn.ModuleList(nn.Conv2d(coarse, fine, 1) for fine, coarse in pairwise(WIDTHS))
        self.bottom = Block(WIDTHS[-1], WIDTHS[-1])
        self.up = nn.ModuleList(map(Block, WIDTHS[:-1], (CELL_FEATURES, *WIDTHS[1:-1])))
        self.head = nn.Sequential(
            nn.Linear(CELL_FEATURES + POINT_FEATURES, HEAD_WIDTH),
            nn.ReLU(inplace=True),
            nn.Linear(HEAD_WIDTH, HEAD_WIDTH),
            nn.ReLU(inplace=True),
            nn.Linear(HEAD_WIDTH, OUTPUTS),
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
        return {PREFIX + name: values.cpu().numpy().copy() for name, values in self.state_dict().items()}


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
    weights = {name.removeprefix(PREFIX): each for name, each in arrays.items() if name.startswith(PREFIX)}
    try:
        network.load_state_dict(
            {name: torch.tensor(np.asarray(each)) for name, each in weights.items()}, assign=True
        )
    except (RuntimeError, TypeError) as error:
        raise InputError(f"The model's weights do not fit the network ({error}). Train it again.") from error
    return network.to(memory_format=torch.channels_last)  # type: ignore[call-overload,no-any-return]


class TorchReader:
    """The ``Reader`` on a device of torch's."""

    def __init__(self, arrays: Mapping[str, Array], device: str) -> None:
        self._device = torch_device(device)
        self._network = stored_network(arrays).eval().to(self._device)

    def read(self, images: Floats) -> Tensor:
        with one_thread(), torch.inference_mode():
            cell_features: Tensor = self._network(torch.from_numpy(images[None]).to(self._device))
        return cell_features

    def outputs(self, reading: Tensor, cells: Ints, point_features: Floats) -> Floats:
        inputs = (torch.from_numpy(each).to(self._device) for each in (cells, point_features))
        with one_thread(), torch.inference_mode():
            return self._network.outputs(reading, *inputs).cpu().numpy()
