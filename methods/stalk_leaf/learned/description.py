"""Everything that the network is told of one plant."""

from dataclasses import dataclass

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry import nearest_neighbours
from . import features
from .links import Link, anchor_links, mean_of
from .nodes import Nodes, nearest
from .routes import Routes

# Each width is a share of the plant's height, but at least so many steps.
_SLICE_WIDTHS = ((0.01, 2.2), (0.03, 4.5))
# A stalk goes on in a straight line, even past a gap, where a blade curves away. Shares of the plant's height.
_PROBES = (0.03, 0.07, 0.14, 0.25)
_LINES = tuple(f"{line}_{way}" for line in ("axis", "path") for way in ("up", "down"))
_ANCHORS_HEARD = 3

FEATURES = (
    *(f"scale{level}_{name}" for level in range(len(features.SCALES)) for name in features.SHAPE),
    *(f"normals_{name}" for name in features.NORMALS),
    *(f"path_{name}" for name in features.PATH),
    *(f"slice{level}_{name}" for level in range(len(_SLICE_WIDTHS)) for name in features.SLICE),
    *(f"{line}{level}" for line in _LINES for level in range(len(_PROBES))),
    *(f"traced_{name}" for name in features.TRACED),
)


@dataclass(frozen=True, eq=False)
class Description:
    """``features`` has the columns FEATURES, and a row for each of ``rows``: first the anchors, then other nodes.

    ``links`` join the anchors, and the one called ``rows`` leads from them to all rows.
    """

    rows: Ints
    anchor_count: int
    features: Floats
    links: dict[str, Link]


def describe(nodes: Nodes, wanted: Ints) -> Description:
    """Of the anchors, and of the nodes ``wanted``."""
    rows, count = np.r_[nodes.anchors, np.setdiff1d(wanted, nodes.anchors)], len(nodes.anchors)
    routes = Routes.of(nodes)
    headings = features.unit(nodes.xyz - nodes.xyz[routes.ancestors(2)] + (0, 0, 1e-6))
    columns, directions = features.shape_features(nodes, rows, headings[rows])
    columns |= features.normal_features(nodes, rows)
    columns |= features.path_features(nodes, routes, rows, headings[rows])
    columns |= features.traced_features(nodes, rows)
    slices = []
    for level, (share, steps) in enumerate(_SLICE_WIDTHS):
        width = max(share, steps * nodes.step)
        slices.append(routes.slices(nodes.graph, width))
        of_slices = features.slice_features(nodes, routes, slices[-1], width, headings)
        columns |= {f"slice{level}_{name}": values[rows] for name, values in of_slices.items()}

    at = nodes.xyz[nodes.anchors]
    heard, distances = nearest_neighbours(at, _ANCHORS_HEARD, queries=nodes.xyz[rows], device="cpu")
    onward = features.unit(at - nodes.xyz[routes.ancestors(4)[nodes.anchors]] + (0, 0, 1e-6))
    probed = {}
    for line, direction in zip(
        _LINES, (directions[:count], -directions[:count], onward, -onward), strict=True
    ):
        found = [nearest(at, at + reach * direction) for reach in _PROBES]
        for level, (_, miss) in enumerate(found):
            columns[f"{line}{level}"] = np.log((miss + nodes.step) / _PROBES[level])[heard[:, 0]]
        probed[line] = np.column_stack([found[0][0], found[1][0]])
    links = anchor_links(nodes, routes, slices, {line: probed[line] for line in _LINES[:2]})
    links["rows"] = (mean_of(heard, count, 1 / (distances + nodes.step / 2) ** 2),)
    return Description(rows, count, np.array([columns[name] for name in FEATURES], dtype=np.float32).T, links)
