"""Side views of a labelled plant."""

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ....datasets import PointCloud, PointLabels, Stalks
from ....datasets.arrays import Floats, Ints
from ....datasets.types.results import UNLABELLED
from ....datasets.types.stalks import Organ
from ..canvas import Projection, add_labels, add_legend, add_points, drawn_points, marker_area, new_panels
from ..colours import FALSE, LEAF, MISSED, NEUTRAL, WOOD, tree_palette

ORGAN_COLOURS = {Organ.LEAF: LEAF, Organ.STALK: WOOD, Organ.EAR: "#e0a800", Organ.GROUND: "#9c94a8"}
_ORGAN_NAMES = {Organ.EAR: "ear or tassel", Organ.GROUND: "pot or soil"}
_PALETTE = to_rgba_array([LEAF, WOOD, MISSED, FALSE, NEUTRAL])  # the last also serves label -1


def draw_labels(
    cloud: PointCloud, result: PointLabels, truth: Ints | None, classes: tuple[str, str], title: str
) -> Figure:
    drawn = drawn_points(len(cloud))
    view = Projection.from_the_side(cloud.frame, cloud.xyz[drawn])
    drawn = drawn[view.far_to_near(cloud.xyz[drawn])]
    xyz, result = cloud.xyz[drawn], result.select_points(drawn)
    predicted, (negative, positive) = result.labels, classes
    legend = {positive: WOOD, negative: LEAF}
    if (predicted == UNLABELLED).any():
        legend["ground or no tree"] = NEUTRAL

    # Each panel's colours. Its points in NEUTRAL go behind the others, and clear ones are left out.
    panels = {"prediction": _PALETTE[predicted]}
    if truth is not None:
        truth = truth[drawn]
        is_wrong = ((truth == 1) != (predicted == 1)) & (truth != UNLABELLED)
        errors = np.where(is_wrong, np.where(truth == 1, 2, 3), -1)
        panels = {"reference": _PALETTE[truth], **panels, "errors": _PALETTE[errors]}
        legend |= {f"{positive} called {negative}": MISSED, f"{negative} called {positive}": FALSE}
    elif not isinstance(result, Stalks):
        panels[f"{positive} only"] = _PALETTE[predicted] * (predicted == 1)[:, None]
    if isinstance(result, Stalks):
        rows = _stalk_rows(result)
        panels["organs"] = to_rgba_array([ORGAN_COLOURS[organ] for organ in Organ])[result.organ]
        panels["stalks, by id"] = tree_palette(view(xyz), rows, len(result.table))[rows]
        legend |= {
            name: ORGAN_COLOURS[organ] for organ, name in _ORGAN_NAMES.items() if organ in result.organ
        }

    figure, row = new_panels(title, [(name, view) for name in panels], widest_in=min(7, 17 / len(panels)))
    for axes, (name, colours) in zip(row, panels.items(), strict=True):
        # Errors stay among the other points, so that they look as common as they are.
        order = np.flatnonzero(colours[:, 3])
        if name != "errors":
            order = order[np.argsort((colours[order] != _PALETTE[-1]).any(axis=1), kind="stable")]
        add_points(axes, view(xyz[order]), colours[order], marker_area(len(xyz)))
    if isinstance(result, Stalks):
        tops, ids = _stalk_tops(xyz, result)
        add_labels(row[-1], view(tops), [[str(each)] for each in ids])
    add_legend(figure, [Patch(color=colour, label=label) for label, colour in legend.items()])
    return figure


def _stalk_rows(stalks: Stalks) -> Ints:
    import pandas as pd

    return np.asarray(pd.Index(stalks.table["stalk_id"]).get_indexer(pd.Index(stalks.stalk_id)), np.int64)


def _stalk_tops(xyz: Floats, stalks: Stalks) -> tuple[Floats, Ints]:
    """Tillers share their foot, so the top tells them apart."""
    downwards = np.argsort(-xyz[:, 2])
    ids, first = np.unique(stalks.stalk_id[downwards], return_index=True)
    return xyz[downwards[first[ids > 0]]], ids[ids > 0]
