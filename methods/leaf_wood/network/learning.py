"""Trains the network an epoch at a time, so that it can stop and go on without a trace."""

import math

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits
from torch.utils.data import BatchSampler, DataLoader, RandomSampler, TensorDataset

from ....datasets.arrays import Array
from ...epoch import Epoch
from ...geometry.torch_backend.running import one_thread, torch_device
from .examples import Examples
from .layers import new_network, stored_network

_BATCH_POINTS = 256


class Trainer:
    """The network, its optimiser and its examples."""

    def __init__(self, examples: Examples, width: int, seed: int, device: str, resume: Epoch | None) -> None:
        self._seed, self._device = seed, torch_device(device)
        self._examples = TensorDataset(
            torch.from_numpy(np.concatenate(examples.edges)),
            torch.from_numpy(np.concatenate(examples.labels)),
        )
        network = stored_network(resume.model.arrays) if resume else new_network(width, seed)
        self._network = network.to(self._device)
        self._optimiser = torch.optim.AdamW(self._network.parameters())
        if resume:
            state: dict[int, dict[str, Tensor]] = {}
            for key, array in resume.state.items():
                index, name = key.split(".")
                state.setdefault(int(index), {})[name] = torch.tensor(array)
            self._optimiser.load_state_dict({**self._optimiser.state_dict(), "state": state})

    def learn(self, epoch: int, epochs: int, first_rate: float) -> float:
        """One pass; gives its mean loss. The order and the rate follow from the epoch's number alone."""
        self._optimiser.param_groups[0]["lr"] = (
            first_rate * (1 + math.cos(math.pi * (epoch - 1) / epochs)) / 2
        )
        order = torch.Generator().manual_seed(int(np.random.default_rng([self._seed, epoch]).integers(2**63)))
        batches = BatchSampler(RandomSampler(self._examples, generator=order), _BATCH_POINTS, drop_last=False)
        total = 0.0
        with one_thread():
            for edges, labels in DataLoader(
                self._examples, sampler=batches, batch_size=None, generator=order
            ):
                logits = self._network(edges.to(self._device))
                loss = binary_cross_entropy_with_logits(logits, labels.to(logits))
                self._optimiser.zero_grad()
                torch.autograd.backward(loss)
                self._optimiser.step()
                total += loss.item() * len(labels)
        return total / len(self._examples)

    def mean_iou(self, examples: Examples) -> float:
        """Of wood and leaf, with the points of all samples pooled."""
        with one_thread(), torch.inference_mode():
            batches = (
                batch
                for each in examples.edges
                for batch in torch.split(torch.from_numpy(each), _BATCH_POINTS)
            )
            called = torch.cat([self._network(batch.to(self._device)) > 0 for batch in batches]).cpu().numpy()
        wood = np.concatenate(examples.labels) == 1
        pairs = ((called, wood), (~called, ~wood))
        return float(np.mean([(a & b).sum() / (a | b).sum() for a, b in pairs if (a | b).any()]))

    def weights(self) -> dict[str, Array]:
        return {name: _copied(tensor) for name, tensor in self._network.state_dict().items()}

    def optimiser_state(self) -> dict[str, Array]:
        state = self._optimiser.state_dict()["state"]
        return {
            f"{index}.{name}": _copied(tensor) for index in state for name, tensor in state[index].items()
        }


def _copied(tensor: Tensor) -> Array:
    return tensor.detach().cpu().numpy().copy()
