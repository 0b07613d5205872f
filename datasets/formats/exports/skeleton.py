"""Writes a skeleton's nodes, branches, edges and wood, in the source's frame and units."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Array
from ...types.branches import branch_columns, branches_of
from ...types.cloud import Frame
from ...types.skeleton import Skeleton
from ...types.volumes import edge_volumes_m3, wood_columns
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

_Columns = dict[str, Array]


def write_skeleton_files(stem: Path, skeleton: Skeleton, frame: Frame) -> list[Path]:
    """Lists the files. A skeleton without radii has no cylinders and no mesh."""
    nodes, branches, edges, volume, table, mesh = (
        stem.with_name(stem.name + suffix) for suffix in SKELETON_SUFFIXES
    )
    for path, columns in zip((nodes, branches, volume), _tables(skeleton, frame).values(), strict=True):
        write_text(path, _as_csv(columns))
    _write_edge_ply(edges, skeleton, frame)
    cylinders = cylinders_of_skeleton(skeleton)
    if not len(cylinders.node):
        return [nodes, branches, edges, volume]
    write_cylinder_table(table, cylinders, skeleton, frame)
    write_wood_mesh(mesh, cylinders, skeleton, frame)
    return [nodes, branches, edges, volume, table, mesh]


def source_tables(skeleton: Skeleton, frame: Frame) -> dict[str, "pd.DataFrame"]:
    """What is written as ``NAME.KEY.csv``, by key."""
    import pandas as pd

    return {key: pd.DataFrame(columns) for key, columns in _tables(skeleton, frame).items()}


def _tables(skeleton: Skeleton, frame: Frame) -> dict[str, _Columns]:
    return {
        "skeleton": _node_table(skeleton, frame),
        "branches": _branch_table(skeleton, frame),
        "volume": _volume_table(skeleton, frame),
    }


def _node_table(skeleton: Skeleton, frame: Frame) -> _Columns:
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
    return _rounded({name: each for name, each in columns.items() if each is not None}, _DECIMALS)


def _branch_table(skeleton: Skeleton, frame: Frame) -> _Columns:
    columns, branches = branch_columns(skeleton), branches_of(skeleton)
    insertions = frame.to_source(np.column_stack([columns[axis] for axis in "xyz"]))
    columns |= zip("xyz", insertions.T, strict=True)
    edges_m3 = edge_volumes_m3(skeleton, branches)
    has_radius = np.bincount(branches.of_node, ~np.isnan(edges_m3), len(branches)) > 0
    volume_m3 = np.where(
        has_radius, np.bincount(branches.of_node, np.nan_to_num(edges_m3), len(branches)), np.nan
    )
    return _rounded(columns, _DECIMALS) | {"volume_m3": volume_m3.round(_VOLUME_DECIMALS)}


def _volume_table(skeleton: Skeleton, frame: Frame) -> _Columns:
    """A tree's first node is a root, and gives its place."""
    ids = np.ones(len(skeleton.parent)) if skeleton.tree_id is None else skeleton.tree_id
    roots = frame.to_source(skeleton.xyz[np.unique(ids, return_index=True)[1]]).round(_DECIMALS)
    return _rounded(wood_columns(skeleton), _VOLUME_DECIMALS) | dict(zip("xyz", roots.T, strict=True))


def _rounded(columns: _Columns, decimals: int) -> _Columns:
    return {name: values.round(decimals) for name, values in columns.items()}


def _as_csv(columns: _Columns) -> str:
    """As pandas writes numbers. Importing it would take longer than tracing a tree."""
    cells = [
        ["" if math.isnan(each) else repr(each) for each in values.tolist()] for values in columns.values()
    ]
    return "".join(",".join(row) + "\n" for row in [list(columns), *zip(*cells, strict=True)])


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
