"""What a reader is told, and what it returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pydantic import PositiveInt

from ..arrays import Array, Floats
from ..parameters import Parameters
from ..types.cloud import Units, UpAxis

if TYPE_CHECKING:
    import laspy


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Parameters):
    """What a file does not say about itself.

    Attributes:
        units: Of the coordinates. None means those of the file's CRS, or else metres.
        up: The axis that points up.
        normalized: z is already height above ground.
        columns: A name for each column of a text file or array, among them x, y and z.
        max_points: A file with more is refused.
    """

    units: Units | None = None
    up: UpAxis = "z"
    normalized: bool = False
    columns: tuple[str, ...] | None = None
    max_points: PositiveInt = 200_000_000


@dataclass(frozen=True, eq=False)
class FilePoints:
    """The points of a file as it stores them. ``las`` is the whole record of a LAS file, for exact exports.

    ``metres_per_unit`` is horizontal and vertical, as the file states them. They overrule its CRS.
    """

    coordinates: Floats
    fields: dict[str, Array] = field(default_factory=dict)
    crs_wkt: str | None = None
    las: "laspy.LasData | None" = None
    metres_per_unit: tuple[float | None, float | None] = (None, None)
