"""A plot's canopy points, ready to be cut into segments, and the segments."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry.modes import mean_shift
from ..canopy import Canopy
from .shape import measure, overlap
from .supervoxels import supervoxels

# In point spacings: the side of the squares that count occupied area, and the reach of a contact.
_CELL_SPACINGS = 1.5
_CONTACT_SPACINGS = 5.0
# Spacing comes from the number of points in the occupied squares of this side.
_DENSITY_CELL_M = 1.0


@dataclass(frozen=True, eq=False)
class Segment:
    """Ascending rows of a stand's points. ``scale`` counts the steps by which its bandwidths were reduced."""

    rows: Ints
    mode: Floats
    scale: int
    features: Floats
    radius_m: float


@dataclass(frozen=True, eq=False)
class Stand:
    """Points are sorted by x, y and z, so that no result depends on the order in which they came.

    Attributes:
        points: (n, 4) x, y, z and height above the ground.
        source_rows: Where each point is in the cloud.
        cells: Each point's square in a grid seen from above.
    """

    points: Floats
    source_rows: Ints
    supervoxel: Ints
    cells: Ints
    spacing_m: float
    device: str

    @classmethod
    def of(cls, canopy: Canopy, supervoxel_m: float, device: str) -> Self:
        """The canopy must have at least one point."""
        rows = canopy.indices
        xyz = canopy.cloud.xyz[rows].astype(np.float64)
        spacing_m = _DENSITY_CELL_M * float(np.median(np.bincount(_cells(xyz, _DENSITY_CELL_M)))) ** -0.5
        return cls(
            points=np.column_stack([xyz, canopy.heights_m[rows]]),
            source_rows=rows,
            supervoxel=supervoxels(xyz, supervoxel_m, device),
            cells=_cells(xyz, _CELL_SPACINGS * spacing_m),
            spacing_m=spacing_m,
            device=device,
        )

    @property
    def contact_m(self) -> float:
        return _CONTACT_SPACINGS * self.spacing_m

    def segment(self, bandwidths_m: tuple[float, float], scale: int = 0) -> list[Segment]:
        """Mean shift on the whole stand."""
        return self.segment_each([np.arange(len(self.points))], bandwidths_m, scale)

    def segment_each(
        self, parts: Sequence[Ints], bandwidths_m: tuple[float, float], scale: int
    ) -> list[Segment]:
        """Mean shift within each part, from the centres of its supervoxels."""
        rows = np.concatenate(parts)
        xyz = self.points[rows, :3]
        # Each part is lifted out of the others' reach, so that all are shifted in one batch.
        lift_m = np.repeat(np.arange(len(parts)), [len(part) for part in parts]) * (
            np.ptp(xyz[:, 2]) + 2 * bandwidths_m[1]
        )
        xyz[:, 2] += lift_m
        seed = np.unique(self.supervoxel[rows], return_inverse=True)[1]
        centres = np.column_stack([np.bincount(seed, axis) for axis in xyz.T]) / np.bincount(seed)[:, None]
        modes, mode_of_seed = mean_shift(xyz, centres, *bandwidths_m, device=self.device)
        label = mode_of_seed[seed]
        groups = np.split(np.argsort(label, kind="stable"), np.cumsum(np.bincount(label))[:-1])
        modes[:, 2] -= lift_m[[group[0] for group in groups]]
        return [self._measured(rows[group], mode, scale) for group, mode in zip(groups, modes, strict=True)]

    def segment_of_points(self, segments: Sequence[Segment]) -> Ints:
        """For each point, its place among segments that cover the stand."""
        labels = np.empty(len(self.points), np.intp)
        for number, segment in enumerate(segments):
            labels[segment.rows] = number
        return labels

    def union(self, first: Segment, second: Segment) -> Segment:
        """It keeps the higher mode, which stands for the tree's top, and the finer scale."""
        rows = np.sort(np.concatenate([first.rows, second.rows]), kind="stable")
        mode = max(first.mode, second.mode, key=lambda position: float(position[2]))
        return self._measured(rows, mode, max(first.scale, second.scale))

    def overlap(self, piece: Segment, host: Segment) -> float:
        return overlap(
            self._points_of(piece.rows), self.cells[piece.rows], self._points_of(host.rows), self.contact_m
        )

    def _measured(self, rows: Ints, mode: Floats, scale: int) -> Segment:
        cell_m = _CELL_SPACINGS * self.spacing_m
        return Segment(rows, mode, scale, *measure(self._points_of(rows), self.cells[rows], cell_m, mode))

    def _points_of(self, rows: Ints) -> Floats:
        return self.points.take(rows, axis=0)


def _cells(xyz: Floats, cell_m: float) -> Ints:
    """The occupied squares, numbered from 0."""
    row, column = np.floor((xyz[:, :2] - xyz[:, :2].min(axis=0)) / cell_m).T
    return np.unique(row * (column.max() + 1) + column, return_inverse=True)[1]
