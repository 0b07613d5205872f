"""The trees of a plot."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from .results import UNLABELLED, Result
from .terrain import Terrain

if TYPE_CHECKING:
    import pandas as pd

NO_TREE = 0
STEM_CURVE_COLUMNS = ("tree_id", "x", "y", "z", "height_m", "diameter_m")


@dataclass(frozen=True, eq=False)
class Trees(Result):
    """A table of trees, with whatever else is known of them. A reference often has only some of the parts.

    Attributes:
        table: One row per tree: a distinct positive ``tree_id``, ``x`` and ``y``, and any of ``z``, ``height_m``,
            ``crown_area_m2``, ``dbh_m``, ``quality`` and columns of your own. Unmeasured is NaN. The position is
            the tree's top in the crowns task, and the foot of its stem in a field survey or an inventory.
        tree_id: (n,) int32 per point. 0 is no tree; a reference may hold -1 for points that are not scored.
        outlines: The crown of each row seen from above, as (k, 2) corners.
        surveyed_area: (k, 2) corners of the polygon within which a reference lists every tree.
        terrain: The ground.
        stem_curves: Measured sections of the stems, each from the foot up: ``tree_id``, the centre's ``x``, ``y``
            and ``z``, ``height_m`` above the foot, and ``diameter_m``.
    """

    table: "pd.DataFrame"
    tree_id: Ints | None = field(default=None, kw_only=True)
    outlines: tuple[Floats, ...] | None = field(default=None, kw_only=True)
    surveyed_area: Floats | None = field(default=None, kw_only=True)
    terrain: Terrain | None = field(default=None, kw_only=True)
    stem_curves: "pd.DataFrame | None" = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        import pandas as pd

        table = pd.DataFrame(self.table).reset_index(drop=True)
        if not {"tree_id", "x", "y"} <= set(table):
            raise InputError(f"A tree table needs the columns tree_id, x and y; it has {list(table)}.")
        ids = table["tree_id"]
        if len(ids) and not (
            pd.api.types.is_numeric_dtype(ids) and ids.is_unique and _are_ids(ids.to_numpy())
        ):
            raise InputError(
                "Give each row of a tree table a whole tree_id of its own, from 1 to 2147483647."
            )
        object.__setattr__(self, "table", table.astype({"tree_id": np.int32, "x": float, "y": float}))
        if self.outlines is not None and len(self.outlines) != len(table):
            raise InputError(
                f"There are {len(self.outlines)} outlines for {len(table)} trees; give one for each."
            )
        if self.stem_curves is not None and not set(STEM_CURVE_COLUMNS) <= set(self.stem_curves):
            raise InputError(f"Give stem_curves as a table with the columns {', '.join(STEM_CURVE_COLUMNS)}.")
        if self.tree_id is not None:
            per_point = np.asarray(self.tree_id)
            if per_point.ndim != 1 or not np.isin(per_point, [UNLABELLED, NO_TREE, *ids]).all():
                raise InputError(
                    "Give each point one tree_id: 0 for no tree, or one that is in the tree table."
                )
            object.__setattr__(self, "tree_id", per_point.astype(np.int32))

    @property
    def point_count(self) -> int | None:
        return None if self.tree_id is None else len(self.tree_id)

    def select_points(self, indices: Ints) -> Self:
        return self if self.tree_id is None else replace(self, tree_id=self.tree_id[indices])

    def rotated(self, rotation: Floats) -> Self:
        turn = rotation[:2, :2].T
        return replace(
            self,
            table=_turned(self.table, turn),
            stem_curves=None if self.stem_curves is None else _turned(self.stem_curves, turn),
            outlines=None if self.outlines is None else tuple(outline @ turn for outline in self.outlines),
            surveyed_area=None if self.surveyed_area is None else self.surveyed_area @ turn,
            terrain=None if self.terrain is None else self.terrain._rotated(rotation),
        )


def _turned(table: "pd.DataFrame", turn: Floats) -> "pd.DataFrame":
    x, y = (table[["x", "y"]].to_numpy(dtype=float) @ turn).T
    return table.assign(x=x, y=y)


def _are_ids(values: Floats) -> bool:
    return bool(((values >= 1) & (values <= np.iinfo(np.int32).max) & (values % 1 == 0)).all())
