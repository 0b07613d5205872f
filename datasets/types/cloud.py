"""The point cloud, and the frame that ties it to its file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Floats, Ints
from ..errors import InputError
from ..parameters import Parameters

Units = Literal["m", "dm", "cm", "mm", "ft", "us_ft"]
UpAxis = Literal["z", "y"]

METRES_PER_UNIT = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "us_ft": 1200 / 3937}

# Rounding to 0.1 micrometre removes the float noise of a large offset, so that a translated
# cloud has the same local coordinates and its distance ties break the same way.
_LOCAL_DECIMALS = 7


@dataclass(frozen=True, kw_only=True)
class Frame(Parameters):
    """Maps a file's coordinates to local ones: metres, z up, relative to ``origin_m``.

    ``vertical_units`` are those of the up axis, if they differ from ``units``.
    """

    origin_m: tuple[float, float, float] = (0.0, 0.0, 0.0)
    units: Units = "m"
    vertical_units: Units | None = None
    up: UpAxis = "z"
    crs_wkt: str | None = None

    def _metres_per_unit(self) -> Floats:
        """Along the local x, y and z."""
        return np.array(
            [METRES_PER_UNIT[u] for u in (self.units, self.units, self.vertical_units or self.units)]
        )

    def to_local(self, coordinates: ArrayLike) -> Floats:
        """(n, 3) coordinates of the file, as local ones."""
        xyz = np.asarray(coordinates, dtype=np.float64)
        if self.up == "y":
            xyz = xyz[:, [0, 2, 1]] * [1, -1, 1]
        xyz = xyz * self._metres_per_unit()
        xyz -= self.origin_m
        return xyz

    def to_source(self, xyz: ArrayLike) -> Floats:
        """(n, 3) local coordinates, in the file's own frame and units."""
        coordinates: Floats = (np.asarray(xyz, dtype=np.float64) + self.origin_m) / self._metres_per_unit()
        return coordinates[:, [0, 2, 1]] * [1, 1, -1] if self.up == "y" else coordinates


@dataclass(frozen=True, eq=False)
class PointCloud:
    """Points with their attributes.

    Attributes:
        xyz: (n, 3) float64, metres, z up, relative to ``frame.origin_m``.
        fields: One array of length n per attribute, such as ``intensity``.
        frame: Leads back to the file's coordinates.
        normalized: z is height above ground, and there may be no ground points.
    """

    xyz: Floats
    fields: Mapping[str, Array] = field(default_factory=dict, kw_only=True)
    frame: Frame = field(default_factory=Frame, kw_only=True)
    normalized: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "xyz", _checked_coordinates(self.xyz))
        object.__setattr__(self, "fields", {name: np.asarray(v) for name, v in self.fields.items()})
        for name, values in self.fields.items():
            if values.shape[:1] != (len(self),):
                raise InputError(
                    f"Field '{name}' has shape {values.shape}; give one value for each of the {len(self)} points."
                )

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike,
        *,
        fields: Mapping[str, Array] | None = None,
        units: Units = "m",
        vertical_units: Units | None = None,
        up: UpAxis = "z",
        crs_wkt: str | None = None,
        normalized: bool = False,
    ) -> Self:
        """Builds a cloud from coordinates as a file holds them. The origin is the median x, y and lowest z."""
        frame = Frame(units=units, vertical_units=vertical_units, up=up, crs_wkt=crs_wkt)
        xyz = frame.to_local(_checked_coordinates(coordinates))
        if len(xyz):
            x, y = (float(np.quantile(xyz[:, axis], 0.5, method="lower")) for axis in (0, 1))
            frame = replace(frame, origin_m=(x, y, 0.0 if normalized else float(xyz[:, 2].min())))
            xyz -= frame.origin_m
            np.round(xyz, _LOCAL_DECIMALS, out=xyz)
        return cls(xyz, fields=fields or {}, frame=frame, normalized=normalized)

    def __len__(self) -> int:
        return len(self.xyz)

    def select_points(self, indices: Ints) -> Self:
        """The points at ``indices`` (or under a mask), in that order."""
        fields = {name: values[indices] for name, values in self.fields.items()}
        are_rows = isinstance(indices, np.ndarray) and indices.dtype.kind == "i"  # `take` is far quicker
        return replace(
            self, xyz=self.xyz.take(indices, axis=0) if are_rows else self.xyz[indices], fields=fields
        )


def _checked_coordinates(coordinates: ArrayLike) -> Floats:
    xyz = np.ascontiguousarray(coordinates, dtype=np.float64)
    if xyz.ndim != 2 or xyz.shape[1] != 3:
        raise InputError(f"Coordinates have shape {xyz.shape}; give an (n, 3) array of x, y, z.")
    if not np.isfinite(xyz).all():
        count = int((~np.isfinite(xyz).all(axis=1)).sum())
        raise InputError(f"{count} points have a NaN or infinite coordinate; remove them first.")
    return xyz
