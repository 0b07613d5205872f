"""Reads a skeleton from a table of nodes, an OpenAlea MTG, OBJ polylines or a cylinder model."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..types.branches import orders_by_length, orders_from_steps
from ..types.cloud import METRES_PER_UNIT, Frame
from ..types.skeleton import Skeleton
from .cylinders.model import FileNodes
from .cylinders.named_columns import cylinders_of_sheet
from .cylinders.raycloud import nodes_of_tree_file
from .cylinders.treeqsm import cylinders_of_text, read_matlab
from .damage import damage_reported
from .tables.encodings import decoded
from .tables.sheets import Sheet, read_sheet

_MERGE_DECIMALS = 6


def read_skeleton(path: Path, frame: Frame) -> Skeleton:
    """The file's coordinates are those that ``frame`` maps to local ones."""
    reader = _READER_OF_SUFFIX.get(path.suffix.lower())
    if reader is None:
        raise InputError(f"{path}: cannot read this skeleton. Give one of {', '.join(_READER_OF_SUFFIX)}.")
    with damage_reported(path):
        skeleton = reader(path, frame)
    if not (skeleton.parent >= 0).any():
        raise InputError(f"{path} holds no edge of a skeleton. Export it again.")
    return skeleton


def _read_table(path: Path, frame: Frame) -> Skeleton:
    lines = _lines(path)
    if nodes := nodes_of_tree_file(lines):
        return _of_nodes(path, frame, nodes)
    if cylinders := cylinders_of_text(lines):
        return _of_nodes(path, frame, cylinders.nodes())
    sheet = read_sheet(path, ("parent_id", "parent", "parentID", "radius", "radius_m", *"xyz"))
    if cylinders := cylinders_of_sheet(sheet):
        return _of_nodes(path, frame, cylinders.nodes())
    return _of_node_table(sheet, frame)


def _read_matlab(path: Path, frame: Frame) -> Skeleton:
    return _of_nodes(path, frame, read_matlab(path).nodes())


def _of_nodes(path: Path, frame: Frame, nodes: FileNodes) -> Skeleton:
    xyz, radius_m = _local(path, frame, nodes.coordinates), nodes.radius * METRES_PER_UNIT[frame.units]
    return _parents_first(path, xyz, nodes.parent, radius_m, nodes.order, nodes.tree_id)


def _of_node_table(sheet: Sheet, frame: Frame) -> Skeleton:
    path = sheet.path

    def column(*names: str) -> str:
        if (found := sheet.find_column(*names)) is None:
            raise InputError(f"{path} has no column {' or '.join(names)}. Name it in the first line.")
        return found

    ids, parent_ids = (
        sheet.numbers(column(*names)) for names in (("node_id", "id"), ("parent_id", "parent"))
    )
    row_of_id = {node: row for row, node in enumerate(ids.tolist())}
    if len(row_of_id) < len(ids) or not (ids >= 0).all():
        raise InputError(f"{path}: give each node an id of its own, from 0 up.")
    if unknown := [node for node in parent_ids.tolist() if node >= 0 and node not in row_of_id]:
        raise InputError(f"{path}: the parent {unknown[0]:g} is no node. Give a root the parent -1.")
    parent = np.array([row_of_id.get(node, -1) for node in parent_ids.tolist()], dtype=np.int64)
    xyz = _local(path, frame, np.column_stack([sheet.numbers(column(axis)) for axis in "xyz"]))
    radius_m = np.full(len(sheet), np.nan)
    if name := sheet.find_column("radius_m", "radius"):
        radius_m = sheet.numbers(name) * (1 if name.lower() == "radius_m" else METRES_PER_UNIT[frame.units])
    order = sheet.numbers(name) if (name := sheet.find_column("order")) else None
    tree_id, measured = (_numbers_if_any(sheet, name) for name in ("tree_id", "measured"))
    return _parents_first(path, xyz, parent, radius_m, order, tree_id, measured)


def _numbers_if_any(sheet: Sheet, name: str) -> Floats | None:
    """Other tools fill such a column with names or dates, which do no harm."""
    with suppress(InputError):
        if column := sheet.find_column(name):
            return sheet.numbers(column)
    return None


def _read_mtg(path: Path, frame: Frame) -> Skeleton:
    """One entity a line. Those with XX, YY and ZZ are nodes; the others, such as the plant, only link them."""
    lines = [line.split("\t") for line in _lines(path) if line.strip() and not line.lstrip().startswith("#")]
    top = next((row for row, cells in enumerate(lines) if cells[0].strip() in ("ENTITY-CODE", "TOPO")), None)
    header = [] if top is None else [cell.strip() for cell in lines[top]]
    if top is None or not {"XX", "YY", "ZZ"} <= set(header):
        raise InputError(f"{path} has no ENTITY-CODE line with XX, YY and ZZ. Export it with coordinates.")
    parents: list[int] = []
    steps, values = [], []
    last_in_column: dict[int, int] = {}
    is_step = False
    for cells in lines[top + 1 :]:
        column, code = next((column, cell.strip()) for column, cell in enumerate(cells) if cell.strip())
        if not (match := re.fullmatch(r"(\^?)([/<+])[A-Za-z]+\d*", code)):
            raise InputError(f"{path}: cannot read the code {code!r}. Write one entity a line, as in ^<N1.")
        parent = last_in_column.get(column if match[1] else column - 1, -1)
        is_step |= match[2] == "+"
        features = {name: cell.strip() for name, cell in zip(header, cells, strict=False)}
        if not any(features.get(name) for name in ("XX", "YY", "ZZ")):
            last_in_column[column] = parent
            continue
        try:
            values.append([float(features.get(name) or "nan") for name in ("XX", "YY", "ZZ", "radius")])
        except ValueError as error:
            raise InputError(f"{path}, at {code}: {error}. Give numbers.") from None
        last_in_column[column] = len(parents)
        parents.append(parent)
        steps.append(is_step)
        is_step = False
    table, above = np.reshape(values, (-1, 4)), np.array(parents, dtype=np.int64)
    radius_m = table[:, 3] * METRES_PER_UNIT[frame.units]
    return Skeleton(
        _local(path, frame, table[:, :3]), above, radius_m, orders_from_steps(above, np.array(steps))
    )


def _read_obj(path: Path, frame: Frame) -> Skeleton:
    """Vertices in one place are merged. Each piece is rooted at its lowest, and a loop is cut farthest from it."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    vertices, edges = _polylines(path)
    xyz = _local(path, frame, vertices)
    _, first, merged = np.unique(xyz.round(_MERGE_DECIMALS), axis=0, return_index=True, return_inverse=True)
    used, ends = np.unique(merged.ravel()[edges], return_inverse=True)
    xyz = xyz[first[used]]
    a, b = np.unique(ends.reshape(-1, 2), axis=0).T.astype(np.int32)
    graph = csr_array((np.linalg.norm(xyz[a] - xyz[b], axis=1), (a, b)), shape=(len(xyz), len(xyz)))
    upward = np.argsort(xyz[:, 2], kind="stable")
    piece = connected_components(graph, directed=False)[1]
    roots = upward[np.unique(piece[upward], return_index=True)[1]]
    parent = dijkstra(graph, directed=False, indices=roots, min_only=True, return_predecessors=True)[1]
    return _parents_first(path, xyz, np.maximum(parent, -1), np.full(len(xyz), np.nan), None)


def _polylines(path: Path) -> tuple[Floats, Ints]:
    vertices: list[tuple[float, float, float]] = []
    edges: list[tuple[int, int]] = []
    for number, line in enumerate(_lines(path), start=1):
        kind, *words = line.partition("#")[0].split() or [""]
        try:
            if kind == "v":
                x, y, z = map(float, words[:3])
                vertices.append((x, y, z))
            elif kind == "l":
                numbers = [int(word.partition("/")[0]) for word in words]
                rows = [each - 1 if each >= 0 else len(vertices) + each for each in numbers]
                edges.extend(pairwise(rows))
        except ValueError:
            raise InputError(f"{path}, line {number}: cannot read {line.strip()!r}. Mend it.") from None
    if not edges or np.min(edges) < 0 or np.max(edges) >= len(vertices):
        raise InputError(f"{path} needs polylines ('l' lines) that join its vertices. Export it again.")
    return np.array(vertices), np.array(edges)


def _parents_first(
    path: Path,
    xyz: Floats,
    parent: Ints,
    radius_m: Floats,
    order: Floats | None,
    tree_id: Floats | None = None,
    measured: Floats | None = None,
) -> Skeleton:
    if tree_id is not None and ((tree_id % 1 != 0).any() or (tree_id != tree_id[parent])[parent >= 0].any()):
        tree_id = None  # a column of that name which does not number trees
    if order is not None and not (np.isfinite(order) & (order >= 0) & (order == order.round())).all():
        raise InputError(f"{path}: give each node a whole order from 0 up, or leave the column out.")
    rows = list(range(len(parent)))
    if (parent >= rows).any():
        children: dict[int, list[int]] = {}
        for node, above in enumerate(parent.tolist()):
            children.setdefault(above, []).append(node)
        rows = children.get(-1, [])
        for node in rows:  # grows as it is walked
            rows.extend(children.get(node, ()))
    if len(rows) < len(parent):
        raise InputError(f"{path}: some nodes form a loop. Give a root the parent -1.")
    row_of_node = np.append(np.argsort(rows), -1)  # the last entry serves the roots' -1
    skeleton = Skeleton(xyz[rows], row_of_node[parent[rows]], radius_m[rows], np.zeros(len(rows), np.int64))
    orders = (
        orders_by_length(skeleton.xyz, skeleton.parent) if order is None else order[rows].astype(np.int64)
    )
    return replace(
        skeleton,
        order=orders,
        tree_id=None if tree_id is None else tree_id[rows].astype(np.int64),
        measured=None if measured is None else measured[rows] == 1,
    )


def _local(path: Path, frame: Frame, coordinates: Floats) -> Floats:
    if not np.isfinite(coordinates).all():
        raise InputError(f"{path}: a node lacks a coordinate. Give each a finite x, y and z.")
    return frame.to_local(coordinates)


def _lines(path: Path) -> list[str]:
    return decoded(path.read_bytes()).splitlines()


_READER_OF_SUFFIX = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), _read_table),
    ".mat": _read_matlab,
    ".mtg": _read_mtg,
    ".obj": _read_obj,
}
