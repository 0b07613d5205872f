"""The matched trees of a whole run against their reference."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..canvas import new_figure
from ..colours import FLAGGED, GOOD

_MARKER_OF_LOSS = {"merged": "s", "split": "^", "poor_overlap": "v"}


def draw_scatter(pairs: pd.DataFrame, summary: Mapping[str, float], title: str) -> Figure:
    """``pairs`` has a row per match. A panel with nothing to compare is left out."""
    pooled = {name.removeprefix("pooled_"): x for name, x in summary.items() if name.startswith("pooled_")}
    has_heights, has_positions = pooled["height_share"] > 0, pairs["offset_x_m"].notna().any()
    count = 1 + int(has_heights) + int(has_positions)
    figure = new_figure(
        f"{title}\ncompleteness {pooled['completeness']:.3f}, correctness {pooled['correctness']:.3f}, "
        f"{summary['failed']:.0f} of {summary['samples']:.0f} samples failed",
        4.8 * count + 0.6,
        5.8,
    )
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    _draw_measure(panels[0], pairs, pooled, "dbh", "DBH", "cm")
    if has_heights:
        _draw_measure(panels[1], pairs, pooled, "height", "height", "m")
    if has_positions:
        _draw_dots(panels[-1], 100 * pairs["offset_x_m"], 100 * pairs["offset_y_m"], pairs["good"])
        reach_cm = max(110 * pairs[["offset_x_m", "offset_y_m"]].abs().max().max(), 1)
        panels[-1].set(xlim=(-reach_cm, reach_cm), ylim=(-reach_cm, reach_cm), aspect="equal")
        panels[-1].set(xlabel="error in x (cm)", ylabel="error in y (cm)")
        panels[-1].set_title(f"position: RMSE {100 * pooled['position_rmse_m']:.1f} cm", fontsize=9)
        panels[-1].grid(linewidth=0.4)
    panels[0].legend(frameon=False, fontsize=8)
    return figure


def draw_overlaps(trees: pd.DataFrame, summary: Mapping[str, float], title: str) -> Figure:
    """``trees`` is a match table: each reference tree's IoU against its size."""
    figure = new_figure(
        f"{title}\nF {summary['pooled_f1']:.3f}, coverage {summary['pooled_coverage']:.3f}", 7, 5.8
    )
    axes = figure.subplots()
    size, label = ("points", "points") if trees["points"].notna().any() else ("crown_area_m2", "area (m²)")
    for outcome, alike in trees[trees["outcome"] != "not_scored"].groupby("outcome"):
        colour, marker = (GOOD, "o") if outcome == "matched" else (FLAGGED, _MARKER_OF_LOSS.get(outcome, "x"))
        words = f"{outcome.replace('_', ' ')} ({len(alike)})"
        axes.plot(alike[size].astype(float), alike["iou"], marker, color=colour, markersize=5, label=words)
    axes.set(xscale="log", ylim=(-0.03, 1.03), xlabel=f"{label} of the reference tree", ylabel="best IoU")
    if axes.lines:
        axes.legend(frameon=False, fontsize=8)
    return figure


def _draw_measure(
    axes: Axes, pairs: pd.DataFrame, pooled: Mapping[str, float], name: str, label: str, unit: str
) -> None:
    scale = 100 if unit == "cm" else 1
    _draw_dots(axes, scale * pairs[f"reference_{name}_m"], scale * pairs[f"{name}_m"], pairs["good"])
    limits = (*axes.get_xlim(), *axes.get_ylim())
    span = (min(limits), max(limits))
    axes.plot(span, span, color="black", linewidth=0.6)
    axes.set(xlim=span, ylim=span, aspect="equal")
    axes.set(xlabel=f"reference {label} ({unit})", ylabel=f"measured {label} ({unit})")
    axes.set_title(
        f"RMSE {scale * pooled[f'{name}_rmse_m']:.2f} {unit}, bias {scale * pooled[f'{name}_bias_m']:+.2f} {unit}, "
        f"R² {pooled[f'{name}_r2']:.3f}\n{label} given for {pooled[f'{name}_share']:.0%} of the matched trees",
        fontsize=9,
    )


def _draw_dots(axes: Axes, x: "pd.Series[float]", y: "pd.Series[float]", good: "pd.Series[bool]") -> None:
    for chosen, colour, marker, label in ((good, GOOD, "o", "good"), (~good, FLAGGED, "^", "flagged")):
        axes.plot(x[chosen], y[chosen], marker, color=colour, markersize=4, alpha=0.7, label=label)
