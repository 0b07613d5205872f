"""Runs the trained network on the CPU without torch, whose import takes as long as several hectares."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .....datasets import InputError
from .....datasets.arrays import Array, Floats, Ints
from ..rasters import CHANNELS, POINT_FEATURES
from .layer_kernel import LANES, RUN, apply_layer
from .layout import CELL_FEATURES, HEAD_WIDTH, OUTPUTS, PREFIX, WIDTHS

_NORM_EPSILON = 1e-5  # torch's
_CACHE_LINE_BYTES = 64


class _Layer(NamedTuple):
    """Reads a square of ``side`` cells. Its outputs are at least ``floor``, and zeros fill them up to LANES."""

    weights: Floats
    bias: Floats
    side: int
    floor: float

    def on_image(self, framed: Floats, stride: int = 1) -> Floats:
        """Images have a frame of zeros, one cell wide."""
        rows, columns = ((size - 2) // stride for size in framed.shape[:2])
        result = _framed_zeros(rows, columns, len(self.bias))
        self._apply(framed, _inner_cells(framed, stride), result, _inner_cells(result, 1))
        return result

    def on_cells(self, framed: Floats, cells: Ints) -> Floats:
        """A row for each of ``cells``, in whose numbers the frame counts."""
        result = np.empty((len(cells), len(self.bias)), np.float32)
        self._apply(framed, cells, result, np.arange(len(cells)))
        return result

    def on_rows(self, rows: Floats) -> Floats:
        return self.on_cells(rows[None], np.arange(len(rows)))

    def _apply(self, image: Floats, cells: Ints, result: Floats, targets: Ints) -> None:
        _, columns, channels = image.shape
        steps = np.arange(self.side) - self.side // 2
        taps = (
            (steps[:, None] * columns + steps)[..., None] * channels + np.arange(0, channels, RUN)
        ).ravel()
        apply_layer(
            image.ravel(),
            cells * channels + taps[0],
            taps - taps[0],
            self.weights,
            self.bias,
            self.floor,
            result.ravel(),
            targets * len(self.bias),
        )


class CompiledReader:
    """The ``Reader`` that gives what ``CrownNetwork`` does, but for rounding."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._arrays = arrays
        pairs = list(enumerate(pairwise(WIDTHS)))
        self._first = self._block("first", CHANNELS, WIDTHS[0])
        self._down = [
            (self._block(f"down.{level}.0", fine, coarse), self._block(f"down.{level}.1", coarse, coarse))
            for level, (fine, coarse) in pairs
        ]
        self._bottom = self._block("bottom", WIDTHS[-1], WIDTHS[-1])
        self._widen = [self._linear(f"widen.{level}", (*pair, 1, 1), -np.inf) for level, pair in pairs]
        self._up = [
            self._block(f"up.{level}", fine, fine if level else CELL_FEATURES) for level, (fine, _) in pairs
        ]
        self._head = [
            self._linear("head.0", (HEAD_WIDTH, CELL_FEATURES + POINT_FEATURES), 0.0),
            self._linear("head.2", (HEAD_WIDTH, HEAD_WIDTH), 0.0),
            self._linear("head.4", (OUTPUTS, HEAD_WIDTH), -np.inf),
        ]

    def read(self, images: Floats) -> Floats:
        """Stops before the last convolution, which only the cells that hold a voter need."""
        features = _framed_zeros(*images.shape)
        features[1:-1, 1:-1] = images
        levels = [features := self._first.on_image(features)]
        for halving, second in self._down:
            levels.append(second.on_image(halving.on_image(levels[-1], stride=2)))
        features = levels.pop()
        features += self._bottom.on_image(features)
        for level in reversed(range(len(levels))):
            doubled = np.repeat(self._widen[level].on_image(features)[1:-1, 1:-1], 2, axis=1)
            features = levels.pop()
            features[1:-1:2, 1:-1] += doubled
            features[2:-1:2, 1:-1] += doubled
            if level:
                features = self._up[level].on_image(features)
        return features

    def outputs(self, reading: Floats, cells: Ints, point_features: Floats) -> Floats:
        columns = reading.shape[1] - 2
        is_held = np.zeros((reading.shape[0] - 2) * columns, bool)
        is_held[cells] = True
        held, place = np.flatnonzero(is_held), np.empty(len(is_held), np.intp)
        place[held] = np.arange(len(held))
        of_cells = self._up[0].on_cells(reading, held + 2 * (held // columns) + columns + 3)
        values = np.hstack([of_cells.take(place[cells], axis=0), point_features], dtype=np.float32)
        for layer in self._head:
            values = layer.on_rows(values)
        return values[:, :OUTPUTS]

    def _block(self, name: str, inputs: int, outputs: int) -> _Layer:
        """Its normalisation is folded into its convolution."""
        weights = self._stored(f"{name}.convolution.weight", (outputs, inputs, 3, 3))
        gain, bias, mean, variance = (
            self._stored(f"{name}.norm.{part}", (outputs,))
            for part in ("weight", "bias", "running_mean", "running_var")
        )
        gain = gain / np.sqrt(variance + _NORM_EPSILON)
        return _layer(weights * gain[:, None, None, None], bias - mean * gain, 0.0)

    def _linear(self, name: str, shape: tuple[int, ...], floor: float) -> _Layer:
        weights = self._stored(f"{name}.weight", shape).reshape(*shape[:2], 1, 1)
        return _layer(weights, self._stored(f"{name}.bias", shape[:1]), floor)

    def _stored(self, name: str, shape: tuple[int, ...]) -> Floats:
        """The kernel checks no bounds, so a damaged model must not reach it."""
        values = self._arrays.get(PREFIX + name)
        if values is None or values.shape != shape or values.dtype.kind != "f":
            raise InputError(f"The model's weights do not fit the network ({name}). Train it again.")
        return values


def _layer(weights: Floats, bias: Floats, floor: float) -> _Layer:
    """From torch's (outputs, inputs, side, side)."""
    spare = -len(bias) % LANES
    blocks = np.pad(weights, [(0, spare), (0, 0), (0, 0), (0, 0)]).reshape(-1, LANES, *weights.shape[1:])
    ordered = _aligned_zeros(blocks.size)
    ordered[:] = blocks.transpose(0, 3, 4, 2, 1).ravel()
    return _Layer(ordered, np.pad(bias, (0, spare)).astype(np.float32), weights.shape[2], floor)


def _aligned_zeros(count: int) -> Floats:
    """A vector that straddles two cache lines takes twice as long to load."""
    room = np.zeros(count + _CACHE_LINE_BYTES // 4, np.float32)
    return room[-room.ctypes.data % _CACHE_LINE_BYTES // 4 :][:count]


def _framed_zeros(rows: int, columns: int, channels: int) -> Floats:
    return _aligned_zeros((rows + 2) * (columns + 2) * channels).reshape(rows + 2, columns + 2, channels)


def _inner_cells(framed: Floats, stride: int) -> Ints:
    rows, columns = (np.arange(1, size - 1, stride) for size in framed.shape[:2])
    return np.asarray(rows[:, None] * framed.shape[1] + columns).ravel()
