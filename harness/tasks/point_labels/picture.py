"""Side views of a labelled plant."""

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ....datasets.arrays import Floats, Ints
from ....datasets.types.results import UNLABELLED
from ..canvas import drawn_points, marker_area, new_figure

# Light against dark, and blue against orange, stay apart for colour-blind readers.
LEAF, WOOD, NEUTRAL, MISSED, FALSE = "#8cc65a", "#4a2c12", "#d5d5d5", "#0072b2", "#e66100"


def draw_labels(
    xyz: Floats, predicted: Ints, truth: Ints | None, classes: tuple[str, str], title: str
) -> Figure:
    drawn = drawn_points(len(xyz))
    xyz, predicted = xyz[drawn], predicted[drawn]
    negative, positive = classes
    legend = {positive: WOOD, negative: LEAF}
    palette = to_rgba_array([LEAF, WOOD, MISSED, FALSE, NEUTRAL])  # the last also serves label -1
    everything = np.ones(len(xyz), dtype=bool)
    if truth is None:
        panels = [("prediction", predicted, everything), (f"{positive} only", predicted, predicted == 1)]
    else:
        truth = truth[drawn]
        errors = np.where((truth == predicted) | (truth == UNLABELLED), -1, np.where(truth == 1, 2, 3))
        panels = [
            (name, codes, everything)
            for name, codes in (("reference", truth), ("prediction", predicted), ("errors", errors))
        ]
        legend |= {f"{positive} called {negative}": MISSED, f"{negative} called {positive}": FALSE}

    extent = np.ptp(xyz, axis=0) + 1e-9
    across = int(extent[1] > extent[0])
    panel_width_in = float(np.clip(5.2 * extent[across] / extent[2], 2.6, 5))
    figure = new_figure(title, len(panels) * panel_width_in + 0.6, 6.4)
    far_to_near = np.argsort(-xyz[:, 1 - across])
    for axes, (name, codes, shown) in zip(
        figure.subplots(1, len(panels), sharex=True, sharey=True), panels, strict=True
    ):
        order = far_to_near[shown[far_to_near]]
        axes.scatter(
            xyz[order, across], xyz[order, 2], c=palette[codes[order]], s=marker_area(len(xyz)), linewidths=0
        )
        axes.set(title=name, aspect="equal", xlabel="m")
        axes.spines[["top", "right"]].set_visible(False)
    handles = [Patch(color=colour, label=label) for label, colour in legend.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False, fontsize=9)
    return figure
