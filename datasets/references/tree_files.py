"""Reference trees that are published as one file each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..types.cloud import PointCloud
from ..types.results import UNLABELLED
from ..types.tree_tables import trees_from_points
from ..types.trees import NO_TREE, Trees
from .kind import Section
from .tree_ids import heights_above, known_heights_m

_ROLES = ("trees", "ground", "no_tree", "ignore")
# 0.1 mm: files that were saved apart differ in the last digits of one point.
_SAME_POSITION_DECIMALS = 4
_LAST_NUMBER = re.compile(r"(?<!\d)0*([1-9]\d{0,8})\D*$")


@dataclass(frozen=True, kw_only=True)
class TreeFiles(Section):
    """Each setting is a regular expression on a file's path within the dataset, without its suffix.

    Attributes:
        trees: Files that hold one tree each. None is every file that the others do not match.
        ground: Files of ground points. They give the reference its heights; no method is told of them.
        no_tree: Other files whose points are of no tree, or that hold the whole plot.
        ignore: Files whose points are not scored, such as trees that the plot's edge cuts.
    """

    key = "tree_files"

    trees: re.Pattern[str] | None = None
    ground: re.Pattern[str] | None = None
    no_tree: re.Pattern[str] | None = None
    ignore: re.Pattern[str] | None = None

    def role_of(self, name: str) -> str:
        roles = [role for role in _ROLES if (pattern := getattr(self, role)) and pattern.search(name)]
        if not roles and self.trees is None:
            return "trees"
        if len(roles) != 1:
            raise InputError(
                f"'{name}' matches {' and '.join(roles) or 'no pattern'} of dataset.tree_files. Make it match one "
                f"of {', '.join(_ROLES)}, or add it to dataset.exclude."
            )
        return roles[0]

    def split(
        self, joined: PointCloud, names: Sequence[str], sizes: Sequence[int]
    ) -> tuple[PointCloud, Trees]:
        """The plot with each position once, and its trees. ``joined`` holds ``sizes`` points of each file in turn."""
        roles = np.array([self.role_of(name) for name in names])
        tree_names = [Path(name).name for name, role in zip(names, roles, strict=True) if role == "trees"]
        if not tree_names:
            raise InputError(
                f"The plot of '{names[0]}' has no file of a tree. Check dataset.tree_files.trees, and "
                "dataset.plot_pattern if a plot's files are in several folders."
            )
        id_of_file = np.where(roles == "ignore", UNLABELLED, NO_TREE)
        id_of_file[roles == "trees"] = ids = _ids_from_names(tree_names)
        kept, segment = _each_position_once(joined.xyz, np.repeat(id_of_file, sizes))
        cloud = _without_file_marks(joined, sizes).select_points(kept)
        ground = joined.xyz[np.repeat(roles == "ground", sizes)]
        heights_m = heights_above(cloud.xyz, ground) if len(ground) else known_heights_m(cloud)
        trees = trees_from_points(cloud.xyz, heights_m, segment, renumber=False)
        name_of_id = dict(zip(ids, tree_names, strict=True))
        if lost := sorted(set(ids) - set(trees.table["tree_id"])):
            raise InputError(
                f"Every point of '{name_of_id[lost[0]]}' is in the file of another tree too. Exclude a copy, or "
                "name a file of the whole plot in dataset.tree_files.no_tree."
            )
        return cloud, replace(trees, table=trees.table.assign(name=trees.table["tree_id"].map(name_of_id)))


def _ids_from_names(names: Sequence[str]) -> list[int]:
    """The last number in each name if these tell the trees apart, else 1, 2, 3 and so on."""
    numbers = [int(match[1]) for name in names if (match := _LAST_NUMBER.search(name))]
    return numbers if len(set(numbers)) == len(names) else list(range(1, len(names) + 1))


def _each_position_once(xyz: Floats, segment: Ints) -> tuple[Ints, Ints]:
    """The points to keep, and their trees. A tree's claim beats any other; a point of two trees is not scored."""
    xyz = xyz.round(_SAME_POSITION_DECIMALS)
    order = np.lexsort(xyz.T)
    starts = np.flatnonzero(np.append(True, np.diff(xyz[order], axis=0).any(axis=1)))
    claims = segment[order]
    highest = np.maximum.reduceat(claims, starts)
    lowest_tree = np.minimum.reduceat(np.where(claims > NO_TREE, claims, claims.max()), starts)
    of_trees = np.where(highest == lowest_tree, highest, UNLABELLED)
    resolved = np.where(highest > NO_TREE, of_trees, np.minimum.reduceat(claims, starts))
    in_file_order = np.argsort(order[starts])
    return order[starts][in_file_order], resolved[in_file_order]


def _without_file_marks(joined: PointCloud, sizes: Sequence[int]) -> PointCloud:
    """A field that changes only from file to file, such as a painted colour or intensity, gives the trees away."""
    first_of_file = np.repeat(np.cumsum(sizes) - sizes, sizes)
    fields = {
        name: values
        for name, values in joined.fields.items()
        if (values != values[first_of_file]).any() or (values == values[0]).all()
    }
    return replace(joined, fields=fields)
