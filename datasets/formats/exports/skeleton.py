"""Writes a skeleton's nodes, branches and edges, in the source's frame and units."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...types.branches import branch_table, branches_of
from ...types.cloud import Frame
from ...types.skeleton import Skeleton
from ..atomic import write_text

if TYPE_CHECKING:
    import pandas as pd

_DECIMALS = 6


def write_node_table(path: Path, skeleton: Skeleton, frame: Frame) -> None:
    write_text(path, source_node_table(skeleton, frame).to_csv(index=False, lineterminator="\n"))


def source_node_table(skeleton: Skeleton, frame: Frame) -> "pd.DataFrame":
    import pandas as pd

    columns = {
        "node_id": np.arange(len(skeleton.parent)),
        "parent_id": skeleton.parent,
        **dict(zip("xyz", frame.to_source(skeleton.xyz).T, strict=True)),
        "radius_m": skeleton.radius_m,
        "order": skeleton.order,
        "branch_id": branches_of(skeleton).of_node,
    }
    return pd.DataFrame(columns).round(_DECIMALS)


def write_branch_table(path: Path, skeleton: Skeleton, frame: Frame) -> None:
    write_text(path, source_branch_table(skeleton, frame).to_csv(index=False, lineterminator="\n"))


def source_branch_table(skeleton: Skeleton, frame: Frame) -> "pd.DataFrame":
    table = branch_table(skeleton)
    table[list("xyz")] = frame.to_source(table[list("xyz")].to_numpy())
    return table.round(_DECIMALS)


def write_edge_ply(path: Path, skeleton: Skeleton, frame: Frame) -> None:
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
