"""One step of mean shift, as dense blocks of bounded size."""

import torch
from torch import Tensor

from ....datasets.arrays import Floats, Ints


class TorchShift:
    """The points stay on the device from step to step."""

    def __init__(
        self, points: Floats, radius_m: float, height_m: float, device: torch.device, budget: int
    ) -> None:
        self._device, self._budget = device, budget
        self._points, self._radius_m, self._height_m = self._upload(points), radius_m, height_m

    def __call__(self, seeds: Floats, starts: Ints, stops: Ints) -> Floats:
        centres, firsts, lengths = self._upload(seeds), self._upload(starts), self._upload(stops - starts)
        shifts = torch.zeros_like(centres)
        # Longest first, so that a block's first seed sets its width and little of it is padding.
        longest, order = lengths.amax(1).sort(descending=True, stable=True)
        widths, done = longest.tolist(), 0
        while done < len(widths) and widths[done]:
            size = max(1, self._budget // (3 * widths[done] * starts.shape[1]))
            block = order[done : done + size]
            shifts[block] = self._shift_block(centres[block], firsts[block], lengths[block], widths[done])
            done += size
        return shifts.cpu().numpy()

    def _shift_block(self, centres: Tensor, firsts: Tensor, lengths: Tensor, width: int) -> Tensor:
        slots = torch.arange(width, device=self._device)
        indices = (firsts[:, :, None] + slots).clamp_(max=len(self._points) - 1).flatten(1)
        offsets = self._points[indices] - centres[:, None]
        dx, dy, dz = offsets.unbind(2)
        across = (dx * dx + dy * dy) * (1 / self._radius_m**2)
        vertical = 1 - ((dz - self._height_m / 8) * (8 / (3 * self._height_m))) ** 2
        inside = (slots < lengths[:, :, None]).flatten(1) & (across <= 1) & (vertical > 0)
        weights = (torch.exp(-0.5 * across) * vertical).masked_fill_(~inside, 0)
        totals = weights.sum(1, keepdim=True)
        return (weights[:, :, None] * offsets).sum(1) / totals.masked_fill_(totals == 0, 1)

    def _upload(self, array: Floats | Ints) -> Tensor:
        return torch.tensor(array, device=self._device)
