"""Orthogonalised steps for weight matrices (Muon: Jordan et al. 2024), which need fewer examples than Adam's.

torch's own takes neither convolutions nor float32, and its bfloat16 is slow on most CPUs.
"""

from collections.abc import Sequence

import torch
from torch import Tensor

_MOMENTUM = 0.9
_WEIGHT_DECAY = 0.03
# Of Adam, for biases and the last layer, over that of the orthogonalised steps.
_ADAM_RATE_SHARE = 0.25


class Muon:
    """The rate rises over the first few of ``steps``, and falls to 0 over the last 70 %."""

    def __init__(self, parameters: Sequence[Tensor], *, last: Tensor, rate: float, steps: int) -> None:
        self._matrices = [each for each in parameters if each.ndim > 1 and each is not last]
        self._adam = torch.optim.Adam([each for each in parameters if each.ndim == 1 or each is last])
        self._momenta = [torch.zeros_like(each) for each in self._matrices]
        self._rates = (
            rate * min((step + 1) / min(30, steps / 5), 1, (steps - step) / (0.7 * steps))
            for step in range(steps)
        )

    def step(self) -> None:
        """Follows the gradients, and clears them."""
        rate = next(self._rates)
        self._adam.param_groups[0]["lr"] = rate * _ADAM_RATE_SHARE
        self._adam.step()
        self._adam.zero_grad()
        with torch.no_grad():
            for matrix, momentum in zip(self._matrices, self._momenta, strict=True):
                assert matrix.grad is not None
                momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
                update = _orthogonalised(matrix.grad.lerp(momentum, _MOMENTUM).flatten(1))
                matrix.mul_(1 - rate * _WEIGHT_DECAY).sub_(update.view(matrix.shape), alpha=rate)
                matrix.grad = None


def _orthogonalised(matrix: Tensor) -> Tensor:
    """Brings all singular values near 1, by the quintic Newton-Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalised(matrix.T).T.contiguous()
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(4):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix
