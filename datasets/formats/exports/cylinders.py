"""Writes a skeleton's wood as TreeQSM's table of cylinders and as a mesh, in the source's frame and units."""

from pathlib import Path

import numpy as np

from ...arrays import Floats, Ints
from ...types.cloud import METRES_PER_UNIT, Frame
from ...types.meshes import Mesh
from ...types.skeleton import Skeleton
from ..atomic import atomic_path
from ..cylinders.of_skeleton import BranchCylinders

_SIDES = 8


def write_cylinder_table(path: Path, cylinders: BranchCylinders, skeleton: Skeleton, frame: Frame) -> None:
    """The 17 columns of TreeQSM 2.4, where rows count from 1 and 0 is none; then ``tree_id``, if there is one."""
    start, end = frame.to_source(cylinders.start), frame.to_source(cylinders.end)
    length = np.linalg.norm(end - start, axis=1)
    axis = (end - start) / np.maximum(length, np.finfo(float).tiny)[:, None]
    radius, unknown = cylinders.radius_m / METRES_PER_UNIT[frame.units], np.full(len(start), np.nan)
    columns: dict[str, Floats | Ints] = {
        f"radius ({frame.units})": radius,
        f"length ({frame.units})": length,
        **{f"start_point_{name}": values for name, values in zip("xyz", start.T, strict=True)},
        **{f"axis_direction_{name}": values for name, values in zip("xyz", axis.T, strict=True)},
        "parent": cylinders.parent + 1,
        "extension": np.where(cylinders.is_last, 0, np.arange(len(start)) + 2),
        "branch": cylinders.branch + 1,
        "branch_order": skeleton.order[cylinders.node],
        "position_in_branch": cylinders.position + 1,
        "mad": unknown,
        "SurfCov": unknown,
        "added": cylinders.is_assumed.astype(np.int64),
        f"UnmodRadius ({frame.units})": radius,
    }
    if skeleton.tree_id is not None:
        columns["tree_id"] = skeleton.tree_id[cylinders.node]
    formats = ["%.6f" if values.dtype.kind == "f" else "%d" for values in columns.values()]
    with atomic_path(path) as partial:
        table = np.column_stack(list(columns.values()))
        np.savetxt(partial, table, formats, delimiter="\t", header="\t".join(columns), comments="")


def write_wood_mesh(path: Path, cylinders: BranchCylinders, skeleton: Skeleton, frame: Frame) -> None:
    """Binary PLY with a closed tube for each branch. A vertex has its ``order``, and ``tree_id`` if there is one."""
    mesh, row = _tubes(cylinders)
    labels = {"order": skeleton.order} | ({} if skeleton.tree_id is None else {"tree_id": skeleton.tree_id})
    vertices = np.empty(len(row), [("xyz", "<f8", 3), *((name, "<i4") for name in labels)])
    vertices["xyz"] = frame.to_source(mesh.vertices)
    for name, values in labels.items():
        vertices[name] = values[cylinders.node[row]]
    faces = np.empty(len(mesh.faces), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, mesh.faces
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {len(vertices)}",
        *(f"property double {axis}" for axis in "xyz"),
        *(f"property int {name}" for name in labels),
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    with atomic_path(path) as partial:
        partial.write_bytes("\n".join(header).encode() + vertices.tobytes() + faces.tobytes())


def _tubes(cylinders: BranchCylinders) -> tuple[Mesh, Ints]:
    """A ring at the start of each branch and at the end of each cylinder; and the cylinder of each vertex."""
    rows, is_first, is_last = np.arange(len(cylinders.start)), cylinders.position == 0, cylinders.is_last
    before = np.concatenate([rows, rows[is_first]])
    after = np.concatenate([rows + ~is_last, rows[is_first]])
    centres = np.concatenate([cylinders.end, cylinders.start[is_first]])
    headings = _unit(cylinders.end - cylinders.start)
    heading = _unit(headings[before] + headings[after])

    # One side direction for a whole branch, the axis that it follows least, keeps its tube from twisting.
    followed = np.zeros((cylinders.branch.max() + 1, 3))
    np.maximum.at(followed, cylinders.branch, np.abs(headings))
    across = _unit(np.cross(heading, np.eye(3)[followed.argmin(axis=1)][cylinders.branch[before]]))
    turn = 2 * np.pi * np.arange(_SIDES)[:, None] / _SIDES
    outward = np.cos(turn) * across[:, None] + np.sin(turn) * np.cross(heading, across)[:, None]
    # The polygon has the circle's area, so the mesh holds the cylinders' volume.
    area_m2 = np.pi * (cylinders.radius_m[before] ** 2 + cylinders.radius_m[after] ** 2) / 2
    radius_m = np.sqrt(2 * area_m2 / (_SIDES * np.sin(2 * np.pi / _SIDES)))
    vertices = centres[:, None] + radius_m[:, None, None] * outward

    side = np.arange(_SIDES)
    lower = _SIDES * np.where(is_first, len(rows) + np.cumsum(is_first) - 1, rows - 1)[:, None]
    upper, onward = _SIDES * rows[:, None], np.roll(side, -1)
    fan = np.column_stack([np.zeros(_SIDES - 2, np.int64), side[1:-1], side[2:]])
    faces = (
        np.stack([lower + side, lower + onward, upper + onward], axis=2),
        np.stack([lower + side, upper + onward, upper + side], axis=2),
        lower[is_first, None] + fan[:, ::-1],
        upper[is_last, None] + fan,
    )
    mesh = Mesh(vertices.reshape(-1, 3), np.concatenate([each.reshape(-1, 3) for each in faces]))
    return mesh, np.repeat(before, _SIDES)


def _unit(vectors: Floats) -> Floats:
    units: Floats = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), np.finfo(float).tiny)
    return units
