"""Reads parts of a Cloud Optimized Point Cloud through its own index."""

from pathlib import Path

import laspy
import lazrs
import numpy as np

from ...arrays import Array
from ...machine import may_be_forked
from ..damage import damage_reported
from .las import opened_las

_NODE = np.dtype(
    [
        ("low", "f8", 3),
        ("high", "f8", 3),
        ("first_row", "i8"),
        ("count", "i8"),
        ("offset", "i8"),
        ("bytes", "i8"),
    ]
)
# A point on the face of a node may be rounded across it.
_SLACK_STEPS = 2


def copc_nodes(path: Path) -> Array | None:
    """The nodes in file order, each with its box in the file's coordinates. None without a sound index."""
    if may_be_forked():  # lazrs decodes nodes only with its pool of threads
        return None
    try:
        with path.open("rb") as file, laspy.CopcReader(file) as reader:
            header = reader.header
            found = laspy.copc.load_octree_for_query(file, reader.copc_info, reader.root_page)
    except Exception:  # the file is then read as plain LAZ, which reports any damage to its points
        return None
    nodes = np.array(
        [(n.bounds.mins, n.bounds.maxs, 0, n.point_count, n.offset, n.byte_size) for n in found], _NODE
    )
    nodes = np.sort(nodes[nodes["count"] > 0], order="offset")
    if not len(nodes) or nodes["count"].sum() != header.point_count:
        return None
    nodes["first_row"] = np.cumsum(nodes["count"]) - nodes["count"]
    nodes["low"] = np.maximum(nodes["low"], header.mins) - _SLACK_STEPS * header.scales
    nodes["high"] = np.minimum(nodes["high"], header.maxs) + _SLACK_STEPS * header.scales
    ends = nodes["offset"] + nodes["bytes"]
    is_sound = (ends[:-1] == nodes["offset"][1:]).all() and ends[-1] <= path.stat().st_size
    return nodes if is_sound and (nodes["low"] < nodes["high"]).all() else None


def read_copc_nodes(path: Path, nodes: Array) -> laspy.LasData:
    """The points of some of ``copc_nodes``, in their order."""
    with damage_reported(path), opened_las(path) as reader, path.open("rb") as file:
        compression = laspy.LasHeader.read_from(file).vlrs.get("LasZipVlr")[0].record_data
        packed = bytearray()
        for node in nodes:
            file.seek(node["offset"])
            packed += file.read(node["bytes"])
        header = reader.header
        content = np.zeros(nodes["count"].sum() * header.point_format.size, np.uint8)
        lazrs.decompress_points_with_chunk_table(
            packed, compression, content, nodes[["count", "bytes"]].tolist()
        )
        las = laspy.LasData(header, laspy.PackedPointRecord.from_buffer(content, header.point_format))
        starts = np.cumsum(nodes["count"]) - nodes["count"]
        low, high = (extreme.reduceat(las.xyz, starts) for extreme in (np.minimum, np.maximum))
        if (low < nodes["low"]).any() or (high > nodes["high"]).any():
            raise ValueError("its points are not where its COPC index says")
        return las
