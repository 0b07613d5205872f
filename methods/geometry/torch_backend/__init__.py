"""The batched torch back end, for any device that computes in float64."""

from collections.abc import Iterator

import numpy as np
import torch
from torch import Tensor

from ....datasets import ConfigError
from ....datasets.arrays import Floats, Ints
from ....datasets.machine import may_be_forked
from .eigen import principal_axes_of
from .search import ball_blocks, nearest_blocks
from .tree import LeafTree

# Elements in one working tensor: a CPU wants them in its cache, a GPU wants few launches.
_CPU_BUDGET = 1 << 20
_GPU_BUDGET = 1 << 24
# The eigen solver holds about this many working tensors' worth for each matrix.
_ELEMENTS_PER_MATRIX = 16


def forgo_threads_if_forked() -> None:
    """As the workers of a DataLoader do, and for the same reason: torch would hang."""
    if may_be_forked():
        torch.set_num_threads(1)


class TorchBackend:
    """Implements ``Backend``. Beyond input and output, memory is linear in n plus a fixed budget."""

    def __init__(self, device: str, budget: int | None = None) -> None:
        forgo_threads_if_forked()
        try:
            self._device = torch.device(device)
            torch.zeros(1, dtype=torch.float64, device=self._device).cpu()
        except (AssertionError, ImportError, RuntimeError, TypeError) as error:
            reason = str(error).partition("\n")[0]
            raise ConfigError(
                f"torch cannot compute in float64 on device '{device}' ({reason}). Use device=cpu."
            ) from None
        self._budget = budget or (_CPU_BUDGET if self._device.type == "cpu" else _GPU_BUDGET)

    def nearest(self, points: Floats, queries: Floats | None, k: int) -> tuple[Ints, Floats]:
        cloud, centres = self._upload(points, queries)
        indices = centres.new_empty((centres.shape[1], k), dtype=torch.int32)
        distances = torch.empty_like(indices, dtype=torch.float32)
        for rows, found, squared in nearest_blocks(cloud, centres, k, self._budget):
            indices[rows] = found.int()
            distances[rows] = squared.sqrt().float()
        return indices.cpu().numpy(), distances.cpu().numpy()

    def within(self, points: Floats, queries: Floats | None, radius_m: float) -> tuple[Ints, Ints]:
        cloud, centres = self._upload(points, queries)
        tree = LeafTree(cloud)
        # Counting first lets each block go straight to its place, so that the lists are held only once.
        counts = self._count(tree, centres, radius_m)
        offsets = torch.cat([counts.new_zeros(1), counts.cumsum(0)])
        indices = counts.new_empty(int(offsets[-1]), dtype=torch.int32)
        for rows, leaves, inside in ball_blocks(tree, centres, radius_m, self._budget):
            found = tree.indices[leaves].flatten(1).masked_fill_(~inside, len(points))
            found = found.topk(int(counts[rows].max()), dim=1, largest=False).values
            row, column = (found < len(points)).nonzero(as_tuple=True)
            indices[offsets[rows][row] + column] = found[row, column].int()
        return offsets.cpu().numpy(), indices.cpu().numpy()

    def count_within(self, points: Floats, queries: Floats | None, radius_m: float) -> Ints:
        cloud, centres = self._upload(points, queries)
        return self._count(LeafTree(cloud), centres, radius_m).int().cpu().numpy()

    def covariance(
        self, points: Floats, queries: Floats | None, k: int | None, radius_m: float | None
    ) -> Floats:
        return self._covariance(points, queries, k, radius_m).cpu().numpy()

    def principal_axes(
        self, points: Floats, queries: Floats | None, k: int | None, radius_m: float | None
    ) -> tuple[Floats, Floats, Floats]:
        covariance = self._covariance(points, queries, k, radius_m)
        axes = covariance.new_empty((3, len(covariance), 3), dtype=torch.float32)
        size = max(1, self._budget // _ELEMENTS_PER_MATRIX)
        for part, target in zip(torch.split(covariance, size), torch.split(axes, size, dim=1), strict=True):
            target.copy_(torch.stack(principal_axes_of(part)))
        eigenvalues, normals, directions = axes.cpu().numpy()
        return eigenvalues, normals, directions

    def _upload(self, points: Floats, queries: Floats | None) -> tuple[Tensor, Tensor]:
        """Both as (3, n) tensors, in which each axis is contiguous."""
        cloud = torch.from_numpy(np.array(points.T, order="C")).to(self._device)
        return cloud, cloud if queries is None else self._upload(queries, None)[0]

    def _count(self, tree: LeafTree, centres: Tensor, radius_m: float) -> Tensor:
        counts = torch.zeros_like(centres[0], dtype=torch.int64)
        for rows, _, inside in ball_blocks(tree, centres, radius_m, self._budget):
            counts[rows] = inside.sum(1)
        return counts

    def _covariance(
        self, points: Floats, queries: Floats | None, k: int | None, radius_m: float | None
    ) -> Tensor:
        cloud, centres = self._upload(points, queries)
        covariance = centres.new_zeros((centres.shape[1], 3, 3))
        for rows, (x, y, z), counts in self._centred_neighbourhoods(cloud, centres, k, radius_m):
            xx, xy, xz, yy, yz, zz = (
                (a * b).sum(1) / counts for a, b in ((x, x), (x, y), (x, z), (y, y), (y, z), (z, z))
            )
            covariance[rows] = torch.stack([xx, xy, xz, xy, yy, yz, xz, yz, zz], dim=1).view(-1, 3, 3)
        return covariance

    def _centred_neighbourhoods(
        self, cloud: Tensor, centres: Tensor, k: int | None, radius_m: float | None
    ) -> Iterator[tuple[Tensor, Tensor, Tensor | int]]:
        """Query rows, their neighbours' (3, rows, width) zero-padded offsets from the centroid, counts."""
        if k is not None:
            for rows, indices, _ in nearest_blocks(cloud, centres, k, self._budget):
                neighbours = cloud.gather(1, indices.flatten().expand(3, -1)).view(3, -1, k)
                # Subtracting a neighbour is exact; the mean of UTM-sized numbers is not.
                offsets = neighbours - neighbours[:, :, :1]
                yield rows, offsets.sub_(offsets.mean(2, keepdim=True)), k
            return
        assert radius_m is not None
        tree = LeafTree(cloud)
        for rows, leaves, inside in ball_blocks(tree, centres, radius_m, self._budget):
            outside, counts = ~inside, inside.sum(1).clamp_(min=1)
            offsets = torch.stack(tree.offsets(centres[:, rows], leaves)).masked_fill_(outside, 0)
            offsets -= offsets.sum(2, keepdim=True) / counts[:, None]
            yield rows, offsets.masked_fill_(outside, 0), counts
