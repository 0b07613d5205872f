"""Writes a skeleton's nodes, branches, edges and wood, in the source's frame and units."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...types.branches import branch_table, branches_of
from ...types.cloud import Frame
from ...types.skeleton import Skeleton
from ...types.volumes import edge_volumes_m3, wood_table
from ..atomic import write_text
from ..cylinders.of_skeleton import cylinders_of_skeleton
from .cylinders import write_cylinder_table, write_wood_mesh

if TYPE_CHECKING:
    import pandas as pd

SKELETON_SUFFIXES = (
    ".skeleton.csv",
    ".branches.csv",
    ".skeleton.ply",
    ".volume.csv",
    ".cylinders.txt",
    ".mesh.ply",
)
_DECIMALS = 6
_VOLUME_DECIMALS = 9  # a twig holds under a millilitre


def write_skeleton_files(stem: Path, skeleton: Skeleton, frame: Frame) -> list[Path]:
    """Lists the files. A skeleton without radii has no cylinders and no mesh."""
    nodes, branches, edges, volume, table, mesh = (
        stem.with_name(stem.name + suffix) for suffix in SKELETON_SUFFIXES
    )
    for path, rows in zip((nodes, branches, volume), source_tables(skeleton, frame).values(), strict=True):
        write_text(path, rows.to_csv(index=False, lineterminator="\n"))
    _write_edge_ply(edges, skeleton, frame)
    cylinders = cylinders_of_skeleton(skeleton)
    if not len(cylinders.node):
        return [nodes, branches, edges, volume]
    write_cylinder_table(table, cylinders, skeleton, frame)
    write_wood_mesh(mesh, cylinders, skeleton, frame)
    return [nodes, branches, edges, volume, table, mesh]


def source_tables(skeleton: Skeleton, frame: Frame) -> dict[str, "pd.DataFrame"]:
    """What is written as ``NAME.KEY.csv``, by key."""
    return {
        "skeleton": _node_table(skeleton, frame),
        "branches": _branch_table(skeleton, frame),
        "volume": _volume_table(skeleton, frame),
    }


def _node_table(skeleton: Skeleton, frame: Frame) -> "pd.DataFrame":
    import pandas as pd

    columns = {
        "node_id": np.arange(len(skeleton.parent)),
        "parent_id": skeleton.parent,
        **dict(zip("xyz", frame.to_source(skeleton.xyz).T, strict=True)),
        "radius_m": skeleton.radius_m,
        "order": skeleton.order,
        "branch_id": branches_of(skeleton).of_node,
        "measured": None if skeleton.measured is None else skeleton.measured.astype(np.int8),
        "tree_id": skeleton.tree_id,
    }
    return pd.DataFrame({name: each for name, each in columns.items() if each is not None}).round(_DECIMALS)


def _branch_table(skeleton: Skeleton, frame: Frame) -> "pd.DataFrame":
    import pandas as pd

    table = branch_table(skeleton)
    table[list("xyz")] = frame.to_source(table[list("xyz")].to_numpy())
    branches = branches_of(skeleton)
    volume_m3 = pd.Series(edge_volumes_m3(skeleton, branches)).groupby(branches.of_node).sum(min_count=1)
    return table.round(_DECIMALS).assign(volume_m3=volume_m3.round(_VOLUME_DECIMALS))


def _volume_table(skeleton: Skeleton, frame: Frame) -> "pd.DataFrame":
    """A tree's first node is a root, and gives its place."""
    ids = np.ones(len(skeleton.parent)) if skeleton.tree_id is None else skeleton.tree_id
    roots = frame.to_source(skeleton.xyz[np.unique(ids, return_index=True)[1]]).round(_DECIMALS)
    table = wood_table(skeleton).round(_VOLUME_DECIMALS).head(len(roots))
    return table.assign(**dict(zip("xyz", roots.T, strict=True)))


def _write_edge_ply(path: Path, skeleton: Skeleton, frame: Frame) -> None:
    """Radii stay in the node table: not every viewer reads a NaN."""
    children = np.flatnonzero(skeleton.parent >= 0)
    nodes = zip(frame.to_source(skeleton.xyz), skeleton.order, strict=True)
    lines = [
        "ply",
        "format ascii 1.0",
        f"element vertex {len(skeleton.parent)}",
        *(f"property double {axis}" for axis in "xyz"),
        "property int order",
        f"element edge {len(children)}",
        "property int vertex1",
        "property int vertex2",
        "end_header",
        *(f"{x:.6f} {y:.6f} {z:.6f} {order}" for (x, y, z), order in nodes),
        *(f"{skeleton.parent[child]} {child}" for child in children),
    ]
    write_text(path, "\n".join(lines) + "\n")
