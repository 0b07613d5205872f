"""Views of a skeleton, coloured by branch order, and of a plot's skeletons also by tree."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ....datasets import PointCloud, Skeleton
from ....datasets.arrays import Floats, Ints
from ....datasets.types.branches import Branches, branches_of
from ..canvas import Projection, add_labels, add_legend, drawn_points, marker_area, new_panels
from ..colours import FALSE, MISSED, NEUTRAL, ORDER_COLOURS, tree_palette
from .centrelines import compared
from .twigs import stretches_of_twigs

_ORDER_WIDTHS = np.array([2.0, 1.3, 0.9, 0.6])
_MOST_BRANCHES = 20_000  # the longest; a plot's other twigs would only blot the picture
_MOST_STRETCHES = 200_000


def draw_skeleton(
    cloud: PointCloud, result: Skeleton, reference: Skeleton | None, distance_m: float, title: str
) -> Figure:
    xyz = cloud.xyz[drawn_points(len(cloud))]
    framed = np.concatenate([xyz, result.xyz, *([] if reference is None else [reference.xyz])])
    side, found = Projection.from_the_side(cloud.frame, framed), branches_of(result)
    is_plot = result.tree_id is not None and len(np.unique(result.tree_id)) > 1
    if reference is not None:
        panels = [("reference", side), ("prediction", side), (f"errors over {distance_m:g} m", side)]
    elif is_plot:
        panels = [("from the side", side)]
    else:
        turned = Projection.from_the_side(cloud.frame, framed, turned=True)
        panels = [("from the side", side), ("turned by 90 degrees", turned)]
    if is_plot:
        panels.append(("from above, by tree id", Projection.from_above(cloud.frame, framed)))
    figure, row = new_panels(title, panels, 6.2, min(7, 16.5 / len(panels)))

    legend, thinning = dict(ORDER_COLOURS), 0.5 if is_plot else 1.0
    if reference is None:
        skeletons = [found] * (len(panels) - is_plot)
    else:
        skeletons = [branches_of(reference), found]
        _draw_errors(row[2], side, found, skeletons[0], reference, distance_m)
        legend |= {"missed": MISSED, "false": FALSE}
    for axes, (_, view), branches in zip(row, panels, skeletons, strict=False):
        across, up = view(xyz).T
        axes.scatter(across, up, color=NEUTRAL, s=marker_area(len(xyz)), linewidths=0)
        shown = _shown(branches)
        colours = np.array(list(ORDER_COLOURS.values()))[_orders(branches)[shown]]
        _draw_branches(axes, view, branches, shown, colours.tolist(), thinning)
    if is_plot:
        _draw_trees(row[-1], panels[-1][1], result, found)
    add_legend(figure, [Patch(color=colour, label=label) for label, colour in legend.items()])
    return figure


def _orders(branches: Branches) -> Ints:
    return np.minimum(branches.order, len(_ORDER_WIDTHS) - 1)


def _shown(branches: Branches) -> Ints:
    """The stems come last, to lie on top."""
    longest = np.argsort(-branches.length_m)[:_MOST_BRANCHES]
    return longest[np.argsort(-_orders(branches)[longest], kind="stable")]


def _draw_branches(
    axes: Axes,
    view: Projection,
    branches: Branches,
    shown: Ints,
    colours: Floats | list[str],
    thinning: float,
) -> None:
    path, ends = view(branches.path_xyz), np.append(branches.start[1:], len(branches.path_xyz))
    lines = [path[branches.start[branch] : ends[branch]] for branch in shown.tolist()]
    widths = thinning * _ORDER_WIDTHS[_orders(branches)[shown]]
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=widths, zorder=3))


def _draw_trees(axes: Axes, view: Projection, skeleton: Skeleton, branches: Branches) -> None:
    assert skeleton.tree_id is not None
    # A parent comes before its children, so a tree's first node is a root.
    ids, roots, rows = np.unique(skeleton.tree_id, return_index=True, return_inverse=True)
    shown = _shown(branches)
    colours = tree_palette(skeleton.xyz, rows, len(ids))[rows[branches.insertion[shown]]]
    _draw_branches(axes, view, branches, shown, colours, 0.7)
    axes.plot(*view(skeleton.xyz[roots]).T, ".", color="black", markersize=4, zorder=4)
    add_labels(axes, view(skeleton.xyz[roots]), [[str(each)] for each in ids])


def _draw_errors(
    axes: Axes, view: Projection, found: Branches, true: Branches, reference: Skeleton, distance_m: float
) -> None:
    sides = compared(found, true, distance_m, stretches_of_twigs(reference))
    stride = 1 + sum(len(away_m) for _, away_m in sides) // _MOST_STRETCHES
    for (stretches, away_m), colour in zip(sides, (FALSE, MISSED), strict=True):
        for chosen, shade, layer in ((away_m <= distance_m, NEUTRAL, 1), (away_m > distance_m, colour, 2)):
            points = view(stretches.middle[chosen][::stride])
            axes.plot(*points.T, ".", color=shade, ms=1.5, mew=0, zorder=layer)
