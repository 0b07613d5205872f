"""Side views of a skeleton, coloured by branch order."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ....datasets import Skeleton
from ....datasets.arrays import Floats
from ....datasets.types.branches import branches_of
from ..canvas import drawn_points, marker_area, new_figure
from ..point_labels.picture import FALSE, MISSED, NEUTRAL
from .centrelines import compared
from .twigs import stretches_of_twigs

ORDER_COLOURS = {"stem": "#000000", "order 1": "#882255", "order 2": "#009e73", "order 3 and up": "#d9a400"}
_ORDER_WIDTHS = (2.0, 1.3, 0.9, 0.6)
_MOST_BRANCHES = 20_000  # the longest; a plot's other twigs would only blot the picture


def draw_skeleton(
    xyz: Floats, result: Skeleton, reference: Skeleton | None, distance_m: float, title: str
) -> Figure:
    xyz = xyz[drawn_points(len(xyz))]
    extent = np.ptp(xyz, axis=0) + 1e-9
    across = int(extent[1] > extent[0])
    if reference is None:
        panels = [("from the side", result, across), ("turned by 90 degrees", result, 1 - across)]
    else:
        panels = [("reference", reference, across), ("prediction", result, across)]
    count = len(panels) + (reference is not None)
    figure = new_figure(title, count * float(np.clip(6 * extent[across] / extent[2], 2.8, 5.5)) + 0.6, 7.2)
    all_axes = figure.subplots(1, count, sharex=reference is not None, sharey=True)
    for axes, (name, skeleton, axis) in zip(all_axes, panels, strict=False):
        axes.scatter(xyz[:, axis], xyz[:, 2], color=NEUTRAL, s=marker_area(len(xyz)), linewidths=0)
        _draw_orders(axes, skeleton, axis)
        axes.set_title(name)
    legend = dict(ORDER_COLOURS)
    if reference is not None:
        sides = compared(
            branches_of(result), branches_of(reference), distance_m, stretches_of_twigs(reference)
        )
        for (stretches, away_m), colour in zip(sides, (FALSE, MISSED), strict=True):
            for chosen, shade, layer in (
                (away_m <= distance_m, NEUTRAL, 1),
                (away_m > distance_m, colour, 2),
            ):
                points = stretches.middle[chosen]
                all_axes[-1].plot(
                    points[:, across], points[:, 2], ".", color=shade, ms=1.5, mew=0, zorder=layer
                )
        all_axes[-1].set_title(f"errors over {distance_m:g} m")
        legend |= {"missed": MISSED, "false": FALSE}
    for axes in all_axes:
        axes.set(aspect="equal", xlabel="m")
        axes.spines[["top", "right"]].set_visible(False)
    handles = [Patch(color=colour, label=label) for label, colour in legend.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False, fontsize=9)
    return figure


def _draw_orders(axes: Axes, skeleton: Skeleton, across: int) -> None:
    branches = branches_of(skeleton)
    lines = np.split(branches.path_xyz[:, [across, 2]], branches.start[1:])
    shown_order = np.minimum(branches.order, len(_ORDER_WIDTHS) - 1)
    is_shown = np.argsort(np.argsort(-branches.length_m)) < _MOST_BRANCHES
    for order, (colour, width) in enumerate(zip(ORDER_COLOURS.values(), _ORDER_WIDTHS, strict=True)):
        own = [lines[branch] for branch in np.flatnonzero((shown_order == order) & is_shown)]
        axes.add_collection(LineCollection(own, colors=colour, linewidths=width, zorder=9 - order))
    axes.autoscale_view()
