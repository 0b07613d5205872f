"""The organs and the stalks of grass plants."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import TYPE_CHECKING, Self

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from .results import PointLabels

if TYPE_CHECKING:
    import pandas as pd

STALK_COLUMNS = ("stalk_id", "x", "y", "z", "length_m", "diameter_m", "lean_deg")


class Organ(IntEnum):
    """``EAR`` includes tassels and panicles, and ``GROUND`` is pot or soil."""

    LEAF = 0
    STALK = 1
    EAR = 2
    GROUND = 3


@dataclass(frozen=True, eq=False)
class Stalks(PointLabels):
    """Labels of stalk and leaf, with what else is known of the plants.

    Attributes:
        organ: (n,) int8: 0 leaf, 1 stalk, 2 ear, tassel or panicle, 3 pot or soil.
        stalk_id: (n,) int32, for the points of a stalk and its ears. 0 is none.
        table: A row per stalk: ``stalk_id``, its foot's ``x``, ``y`` and ``z``, ``length_m`` without the ear,
            ``diameter_m``, and ``lean_deg`` of the line from foot to top.
    """

    organ: Ints = field(kw_only=True)
    stalk_id: Ints = field(kw_only=True)
    table: "pd.DataFrame" = field(kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        organ, stalk_id = np.asarray(self.organ), np.asarray(self.stalk_id)
        if not organ.shape == stalk_id.shape == self.labels.shape or not np.isin(organ, list(Organ)).all():
            raise InputError("Give each point one organ from 0 to 3 and one stalk_id, beside its label.")
        if not set(STALK_COLUMNS) <= set(self.table):
            raise InputError(f"Give the stalks as a table with the columns {', '.join(STALK_COLUMNS)}.")
        object.__setattr__(self, "organ", organ.astype(np.int8))
        object.__setattr__(self, "stalk_id", stalk_id.astype(np.int32))

    def select_points(self, indices: Ints) -> Self:
        return replace(
            self, labels=self.labels[indices], organ=self.organ[indices], stalk_id=self.stalk_id[indices]
        )

    def rotated(self, rotation: Floats) -> Self:
        x, y = (self.table[["x", "y"]].to_numpy(dtype=float) @ rotation[:2, :2].T).T
        return replace(self, table=self.table.assign(x=x, y=y))


def stalk_table(axes: list[Floats], diameters_m: list[float]) -> "pd.DataFrame":
    """Of stalks numbered from 1, each given as (k, 3) points along it from the foot up."""
    import pandas as pd

    feet, tops = (np.array([axis[end] for axis in axes]).reshape(-1, 3) for end in (0, -1))
    chords = tops - feet
    columns = (
        np.arange(1, len(axes) + 1, dtype=np.int32),
        *feet.T,
        np.array([np.linalg.norm(np.diff(axis, axis=0), axis=1).sum() for axis in axes], dtype=float),
        np.array(diameters_m, dtype=float),
        np.degrees(np.arctan2(np.hypot(chords[:, 0], chords[:, 1]), chords[:, 2])),
    )
    return pd.DataFrame(dict(zip(STALK_COLUMNS, columns, strict=True)))
