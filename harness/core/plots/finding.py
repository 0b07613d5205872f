"""Which tree each point of a plot is of."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ....datasets import ConfigError, InputError, PointCloud, Trees, UnsuitableCloudError
from ....datasets.arrays import Ints
from ....datasets.formats.reading import Scan
from ....datasets.references.label_codes import field_name
from ....datasets.references.tree_ids import ids_of_points
from ....datasets.types.las_classes import class_flag
from ....methods import Predictor
from ....methods.inventory.tree_by_tree import rows_of_trees
from ...console import reason, warn
from ...tasks.inventory.stem_pairs import at_lowest_points
from ..blinding import Blinding
from ..suitability.diagnoses import Diagnosis
from ..suitability.guesses import mended
from .noticing import are_spread, possible_feet, standing_count, trees_standing_apart

if TYPE_CHECKING:
    import pandas as pd

# Less ground than this is what a single tree was cut out with.
_NARROWEST_PLOT_M = 5.0
# Above a stem's foot. Here it is clear of undergrowth, and seldom among branches.
_BOLE_M = (0.8, 1.8)


@dataclass(frozen=True, eq=False)
class FoundTrees:
    """The id of each point, what gave it, and the ground's level under the trees where it is known."""

    tree_id: Ints
    source: str
    ground_z: Mapping[int, float] = field(default_factory=dict)


def found_by_inventory(trees: Trees, cloud: PointCloud) -> FoundTrees:
    ids, xy = trees.table["tree_id"].tolist(), trees.table[["x", "y"]].to_numpy()
    ground_z = {}
    if trees.terrain is not None:
        ground_z = dict(zip(ids, trees.terrain.z_at(xy).tolist(), strict=True))
    elif cloud.normalized:
        ground_z = dict.fromkeys(ids, 0.0)
    tree_id = np.zeros(len(cloud), np.int32) if trees.tree_id is None else trees.tree_id
    return FoundTrees(tree_id, "inventory", ground_z)


def found_in_field(scan: Scan, column: str | int, diagnosis: Diagnosis, source: str) -> FoundTrees:
    """Ground is part of no tree, whatever its id."""
    name = field_name(scan.cloud, column, source)
    try:
        tree_id = ids_of_points(scan, name, f"{source}: '{name}'").astype(np.int32)
    except InputError:
        raise InputError(f"{source}: '{name}' holds fractions, which are no ids. Check tree_ids=.") from None
    if diagnosis.has_ground_class:
        tree_id[class_flag(scan.cloud, "ground")] = 0
    if not tree_id.any():
        raise InputError(f"{source}: '{name}' gives no point a tree. Check tree_ids=, or leave it out.")
    return FoundTrees(tree_id, f"field {name}")


def noticed_trees(
    diagnosis: Diagnosis, inventory: Predictor, blinding: Blinding, source: str
) -> FoundTrees | None:
    """None for a single tree, and for a cloud in which no trees can be told apart."""
    if not diagnosis.shows_form:
        return None
    cloud, sample = diagnosis.cloud, diagnosis.xyz
    has_wide_ground = diagnosis.has_ground and np.ptp(sample[:, :2], axis=0).max() >= _NARROWEST_PLOT_M
    feet = possible_feet(sample)
    if not (has_wide_ground or are_spread(sample[feet])) or {"up", "units"} & set(mended(diagnosis)[1]):
        return None
    piece = np.ones(len(sample), np.int32) if has_wide_ground else trees_standing_apart(sample, feet)
    if has_wide_ground or any(are_spread(sample[feet[piece[feet] == each]]) for each in np.unique(piece)):
        trees = _tried(inventory, cloud, blinding, source)
        if trees is not None and trees.tree_id is not None and trees.tree_id.any():
            is_on_ground = has_wide_ground and (trees.terrain is not None or cloud.normalized)
            if is_on_ground or standing_count(cloud.xyz, trees) > piece.max():
                return found_by_inventory(trees, cloud)
    if piece.max() == 1:
        return None
    shown = np.flatnonzero(~blinding.withheld(cloud))
    xyz, tree_id = cloud.xyz.take(shown, axis=0), np.zeros(len(cloud), np.int32)
    tree_id[shown] = trees_standing_apart(xyz, possible_feet(xyz))
    return FoundTrees(tree_id, "gaps between the trees") if tree_id.max() > 1 else None


def _tried(inventory: Predictor, cloud: PointCloud, blinding: Blinding, source: str) -> Trees | None:
    """Nobody asked for this inventory, so its failure must not cost a single tree its result."""
    try:
        trees = blinding.predict(inventory, cloud)
    except ConfigError:
        raise
    except Exception as error:
        if not isinstance(error, UnsuitableCloudError):
            warn(f"{source} may be a plot, but the search for its stems failed. {reason(error)}")
        return None
    assert isinstance(trees, Trees)
    return trees


def under_given_ids(trees: Trees, tree_id: Ints, cloud: PointCloud) -> Trees:
    """The inventory for the file's own trees. Each takes the measures of the stem that lies most within it."""
    import pandas as pd

    rows_of_tree = rows_of_trees(tree_id)
    own_id = _own_ids_of_stems(trees, tree_id, cloud)
    stems = _renamed(trees.table, own_id).set_index("tree_id")
    unplaced = pd.DataFrame({"tree_id": list(rows_of_tree), "x": np.nan, "y": np.nan})
    feet = at_lowest_points(Trees(unplaced, tree_id=tree_id), cloud.xyz).table.set_index("tree_id")
    if trees.terrain is not None:
        feet["z"] = trees.terrain.z_at(feet[["x", "y"]].to_numpy())
    elif cloud.normalized:
        feet["z"] = 0.0
    table = stems.reindex(feet.index, columns=list(dict.fromkeys([*"xyz", *stems]))).fillna(feet)
    heights_m = [cloud.xyz[rows, 2].max() for rows in rows_of_tree.values()] - table["z"]
    table["height_m"] = heights_m.where(heights_m > 0)
    table.loc[~table.index.isin(stems.index), "quality"] = "no_dbh"
    curves = None if trees.stem_curves is None else _renamed(trees.stem_curves, own_id)
    return replace(trees, table=table.reset_index(), tree_id=tree_id, stem_curves=curves, outlines=None)


def _own_ids_of_stems(trees: Trees, tree_id: Ints, cloud: PointCloud) -> dict[int, int]:
    if trees.tree_id is None:
        raise ConfigError("tree_ids= needs an inventory method that gives each point a tree_id.")
    votes = []
    for stem, rows in rows_of_trees(trees.tree_id).items():
        above_m = cloud.xyz[rows, 2] - cloud.xyz[rows, 2].min()
        is_bole = (above_m > _BOLE_M[0]) & (above_m < _BOLE_M[1])
        ids, counts = np.unique(tree_id[rows[is_bole] if is_bole.any() else rows], return_counts=True)
        votes.append((counts.max(), stem, int(ids[counts.argmax()])))
    stem_of_tree = {own: stem for _, stem, own in sorted(votes) if own}
    return {stem: own for own, stem in stem_of_tree.items()}


def _renamed(table: "pd.DataFrame", own_id: Mapping[int, int]) -> "pd.DataFrame":
    kept = table[table["tree_id"].isin(list(own_id))]
    return kept.assign(tree_id=kept["tree_id"].map(own_id).astype(np.int32)).reset_index(drop=True)
