"""Reads the tree file of raycloudtools: a line a tree, with the tree's attributes and then each segment's."""

from collections.abc import Sequence

import numpy as np

from .model import FileNodes

_SEGMENT_START = ["x", "y", "z", "radius"]
_PARENT = "parent_id"


def nodes_of_tree_file(lines: Sequence[str]) -> FileNodes | None:
    """None if the lines are another table. A segment is given by its tip, and counts within its tree."""
    header, *trees = [_cells(line) for line in lines if line.strip() and not line.startswith("#")] or [[]]
    first = header.index("x") if "x" in header else 0
    names = header[first:]
    if names[:4] != _SEGMENT_START or _PARENT not in names or {"id", "node_id"} & set(names):
        return None
    tables, parents, count = [np.empty((0, len(names)))], [np.empty(0)], 0
    for number, cells in enumerate(trees, start=1):
        if (len(cells) - first) % len(names):
            raise ValueError(f"its tree {number} ends within a segment")
        tables.append(np.array(cells[first:], dtype=np.float64).reshape(-1, len(names)))
        parent = tables[-1][:, names.index(_PARENT)]
        if not np.isin(parent, np.arange(-1, len(parent))).all():
            raise ValueError(f"a segment's parent is not in its tree {number}")
        parents.append(np.where(parent < 0, -1, parent + count))
        count += len(parent)
    table = np.concatenate(tables)
    tree_id = np.repeat(np.arange(len(tables), dtype=float), [len(each) for each in tables])
    rows = np.concatenate(parents).astype(np.int64)
    return FileNodes(table[:, :3], rows, table[:, 3], None, tree_id if len(trees) > 1 else None)


def _cells(line: str) -> list[str]:
    return line.replace(",", " ").split()
