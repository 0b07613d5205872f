"""Writes each tree of a plot as a cloud of its own."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path

from ...arrays import Array, Ints
from ...errors import TreebenchWarning
from ..atomic import writable_folder
from ..reading import Scan

TREE_CLOUDS_SUFFIX = ".trees"


def write_tree_clouds(
    folder: Path, scan: Scan, rows_of_tree: Mapping[int, Ints], added: Mapping[str, Array]
) -> list[Path]:
    """As ``tree_ID.laz``. Such files of an earlier run go, since they would pass for trees of this one."""
    import laspy

    from .laz import write_scan

    paths = [folder / f"tree_{tree_id}.laz" for tree_id in rows_of_tree]
    writable_folder(folder)
    # What there is to say of the fields would be said again for every tree.
    with warnings.catch_warnings(action="ignore", category=TreebenchWarning):
        for path, rows in zip(paths, rows_of_tree.values(), strict=True):
            las = None if scan.las is None else laspy.LasData(scan.las.header, scan.las.points[rows])
            tree = Scan(scan.cloud.select_points(rows), las)
            write_scan(path, tree, {name: values[rows] for name, values in added.items()})
    for path in set(folder.iterdir()) - set(paths):
        if re.fullmatch(r"tree_\d+\.laz", path.name):
            path.unlink()
    return paths
