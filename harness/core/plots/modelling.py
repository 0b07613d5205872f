"""Has each tree of a plot modelled, and says which ones failed."""

from dataclasses import replace

import numpy as np

from ....datasets import PointCloud, Skeleton
from ....datasets.arrays import Ints
from ....methods import Predictor
from ....methods.inventory.tree_by_tree import TreeParts, model_trees, rows_of_trees
from ...console import warn
from ...waits import Activity, reported
from ..blinding import Blinding
from .finding import FoundTrees

_FAULTS_QUOTED = 5
# A skeleton that starts higher than this has lost its stem, and what is left may be a limb.
_LONGEST_STUMP_M = 2.0
_SHORTEST_STUMP_M = 0.01


def modelled_trees(
    cloud: PointCloud,
    found: FoundTrees,
    ids: list[int] | None,
    blinding: Blinding,
    *,
    leaf_wood: Predictor | None,
    skeleton: Predictor | None,
) -> dict[int, TreeParts]:
    """``ids`` lists the trees, if some may have no points. ``blinding`` is that of a task for single trees."""
    withheld = blinding.withheld(cloud)
    rows_of_tree = rows_of_trees(found.tree_id)
    none: Ints = np.arange(0)
    rows_of_tree = {n: rows_of_tree.get(n, none) for n in (rows_of_tree if ids is None else ids)}
    with reported(Activity("trees", len(rows_of_tree))) as activity:

        def count() -> None:
            activity.done += 1

        trees = model_trees(
            blinding.without_labels(cloud),
            {n: rows[~withheld[rows]] for n, rows in rows_of_tree.items()},
            leaf_wood=leaf_wood,
            skeleton=skeleton,
            seed=blinding.seed,
            on_done=count,
        )
    return {
        n: replace(parts, skeleton=_with_stump(parts.skeleton, found.ground_z[n]))
        if parts.skeleton is not None and n in found.ground_z
        else parts
        for n, parts in trees.items()
    }


def faults_in_words(trees: dict[int, TreeParts]) -> str:
    faults = [f"Tree {n}: {parts.fault.rstrip('.')}." for n, parts in trees.items() if parts.fault]
    more = [f"And {len(faults) - _FAULTS_QUOTED:,} more."] * (len(faults) > _FAULTS_QUOTED)
    return " ".join(faults[:_FAULTS_QUOTED] + more)


def noted_faults(trees: dict[int, TreeParts], source: str) -> dict[str, str]:
    """Warns of the trees that failed, and lists them for the result's notes."""
    failed = [str(n) for n, parts in trees.items() if parts.fault]
    if not failed:
        return {}
    warn(f"{source}: {len(failed):,} of {len(trees):,} trees could not be modelled. {faults_in_words(trees)}")
    return {"failed_trees": " ".join(failed)}


def _with_stump(skeleton: Skeleton, ground_z: float) -> Skeleton:
    """The lowest bark goes with the ground, or hides in undergrowth. Its wood is assumed to be as that above."""
    x, y, z = skeleton.xyz[0]
    if not _SHORTEST_STUMP_M < z - ground_z <= _LONGEST_STUMP_M or skeleton.order[0]:
        return skeleton
    parent = np.where(skeleton.parent < 0, -1, skeleton.parent + 1)
    parent[0] = 0
    # A root has no edge, so its own radius may be unknown.
    radius_m = skeleton.radius_m[0 if np.isfinite(skeleton.radius_m[0]) else 1]
    return Skeleton(
        np.vstack([[x, y, ground_z], skeleton.xyz]),
        np.append(-1, parent),
        np.append([radius_m, radius_m], skeleton.radius_m[1:]),
        np.append(0, skeleton.order),
        measured=None if skeleton.measured is None else np.append([False, False], skeleton.measured[1:]),
    )
