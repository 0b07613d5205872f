"""What all pictures share: the figure, axes in the file's own coordinates, and labels that keep apart."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from ...datasets import Frame
from ...datasets.arrays import Floats, Ints
from ...datasets.formats.atomic import atomic_path
from ...datasets.types.cloud import METRES_PER_UNIT

_MOST_POINTS_DRAWN = 80_000
_TICK_SIZE_PT, _LABEL_SIZE_PT = 8, 7
_MARGIN = 0.03
_LOWEST_PANEL_IN, _NARROWEST_PANEL_IN = 3.0, 2.6
# Round the panels: for two lines each of title and name, for an x axis and a legend, and for a y axis.
_HEAD_IN, _FOOT_IN, _AXIS_ROOM_IN, _GAP_IN = 0.9, 1.05, 0.95, 0.2
_POINT_LAYERS = 16
# With more, labels would hide what they name.
_MOST_LABELS = 150
_LABEL_GAP_PT = 4.0
_LABEL_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))


def new_figure(title: str, width_in: float, height_in: float) -> Figure:
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    figure.suptitle(title, fontsize=10, parse_math=False, wrap=True)
    return figure


def drawn_points(count: int, most: int = _MOST_POINTS_DRAWN) -> Ints:
    """Indices of an even sample that is small enough to draw."""
    return np.random.default_rng(0).choice(count, min(count, most), replace=False)


def marker_area(count: int) -> float:
    return float(np.clip(25_000 / max(count, 1), 0.4, 8))


def tree_mark_pt(trees: int) -> float:
    """The marks of many trees are smaller, lest they hide the rest."""
    return float(np.clip(60 / math.sqrt(trees + 1), 1, 5))


def add_legend(figure: Figure, handles: Sequence[Artist]) -> None:
    columns = min(len(handles), max(1, int(figure.get_figwidth() / 1.6)))
    figure.legend(handles=handles, loc="lower center", ncols=columns, frameon=False, fontsize=9)


def save_figure(figure: Figure, path: Path) -> None:
    with atomic_path(path) as partial, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(partial, dpi=120)


@dataclass(frozen=True)
class FileAxis:
    """The file's coordinate along one local axis is ``start`` plus ``per_m`` for each metre."""

    title: str
    start: float
    per_m: float

    @classmethod
    def of(cls, frame: Frame, axis: int) -> Self:
        own = (0, 2, 1)[axis] if frame.up == "y" else axis
        unit = (frame.vertical_units if axis == 2 else None) or frame.units
        start, further = frame.to_source([np.zeros(3), np.eye(3)[axis]])[:, own]
        per_m = math.copysign(1 / METRES_PER_UNIT[unit], further - start)
        return cls(f"{'xyz'[own]} ({unit})", float(start), per_m)


@dataclass(frozen=True, eq=False)
class Projection:
    """A flat view along one local axis. It is drawn in the file's coordinates, which are those of the tables.

    Attributes:
        columns: The local axes that run across and up the picture.
        box_m: The lower left and upper right corner of what is shown, in local metres.
    """

    frame: Frame
    columns: tuple[int, int]
    box_m: Floats

    @classmethod
    def from_above(cls, frame: Frame, xy: Floats) -> Self:
        return cls(frame, (0, 1), _box_m(xy[:, :2]))

    @classmethod
    def from_the_side(cls, frame: Frame, xyz: Floats, *, turned: bool = False) -> Self:
        """Faces the wider side of the points, unless ``turned``."""
        width_m, depth_m = np.ptp(xyz[:, :2], axis=0)
        across = int((depth_m > width_m) != turned)
        return cls(frame, (across, 2), _box_m(xyz[:, [across, 2]]))

    def __call__(self, xyz: ArrayLike) -> Floats:
        """Where local points go. From above they need no z."""
        return self._placed(np.asarray(xyz, dtype=float)[..., self.columns])

    @property
    def shape(self) -> float:
        """Width over height."""
        width_m, height_m = self.box_m[1] - self.box_m[0]
        return float(width_m / height_m)

    def far_to_near(self, xyz: Floats) -> Ints:
        depth = 3 - sum(self.columns)
        return np.argsort(-xyz[:, depth] if depth == 1 else xyz[:, depth])

    def set_up(self, axes: Axes, title: str, shape: float) -> None:
        """Shows the box to scale, widened or raised to fill a panel of this shape."""
        size_m = (self.box_m[1] - self.box_m[0]) * np.maximum([shape / self.shape, self.shape / shape], 1)
        limits = self._placed(self.box_m.mean(axis=0) + np.outer([-0.5, 0.5], size_m))
        across, up = self._axes
        axes.set(xlim=limits[:, 0], ylim=limits[:, 1], aspect=abs(across.per_m / up.per_m))
        axes.set_title(title, fontsize=10)
        axes.set_xlabel(across.title, fontsize=9)
        axes.set_ylabel(up.title, fontsize=9)
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.tick_params(labelsize=_TICK_SIZE_PT)
        axes.xaxis.set_major_locator(_RoomyTicks(axes))

    @cached_property
    def _axes(self) -> list[FileAxis]:
        return [FileAxis.of(self.frame, axis) for axis in self.columns]

    def _placed(self, flat_m: Floats) -> Floats:
        across, up = self._axes
        return np.asarray(flat_m * [across.per_m, up.per_m] + [across.start, up.start])


def new_panels(
    title: str,
    panels: Sequence[tuple[str, Projection]],
    tallest_in: float = 5.6,
    widest_in: float = 5.6,
    *,
    has_colour_bar: bool = False,
) -> tuple[Figure, list[Axes]]:
    """A row of named panels, each about as wide as its view needs. One that repeats a view has no y axis.

    They are placed by hand, since matplotlib's layouts let the titles of panels drawn to scale overprint.
    """
    views = [view for _, view in panels]
    height_in = float(np.clip(widest_in / min(view.shape for view in views), _LOWEST_PANEL_IN, tallest_in))
    widths_in = np.clip([height_in * view.shape for view in views], _NARROWEST_PANEL_IN, widest_in)
    repeats = [place > 0 and view is views[place - 1] for place, view in enumerate(views)]
    rights_in = np.cumsum(widths_in + np.where(repeats, _GAP_IN, _AXIS_ROOM_IN))
    size_in = rights_in[-1] + _GAP_IN + _AXIS_ROOM_IN * has_colour_bar, height_in + _HEAD_IN + _FOOT_IN
    figure = Figure(figsize=size_in)
    figure.set_layout_engine("none")
    figure.suptitle(title, y=1 - 0.1 / size_in[1], fontsize=10, parse_math=False, wrap=True)
    row = []
    for (name, view), width_in, right_in, is_repeat in zip(
        panels, widths_in, rights_in, repeats, strict=True
    ):
        box = np.array([right_in - width_in, _FOOT_IN, width_in, height_in]) / np.tile(size_in, 2)
        row.append(figure.add_axes(tuple(box)))
        view.set_up(row[-1], name, width_in / height_in)
        if is_repeat:
            row[-1].set_ylabel("")
            row[-1].tick_params(labelleft=False)
    return figure, row


def add_points(axes: Axes, places: Floats, colours: Floats, area: float) -> None:
    """Later points cover earlier ones. In batches of one RGBA colour each, they draw far faster than a scatter."""
    codes = np.rint(255 * colours) @ 256.0 ** np.arange(4)
    for layer in np.array_split(np.arange(len(places)), _POINT_LAYERS):
        kinds, counts = np.unique(codes[layer], return_counts=True)
        for code in kinds[np.argsort(-counts)]:
            alike = layer[codes[layer] == code]
            axes.plot(*places[alike].T, "o", color=colours[alike[0]], ms=math.sqrt(area), mew=0, zorder=1)


def add_labels(axes: Axes, places: Floats, wordings: Sequence[Sequence[str]]) -> None:
    """Each place gets the first of its wordings that has room beside it, if any has. Earlier places choose first."""
    if len(places) <= _MOST_LABELS:
        axes.add_artist(_Labels(axes, places, wordings))


def _box_m(flat_m: Floats) -> Floats:
    low, high = flat_m.min(axis=0), flat_m.max(axis=0)
    margin_m = _MARGIN * float((high - low).max()) or 1.0
    return np.array([low - margin_m, high + margin_m])


class _RoomyTicks(MaxNLocator):
    """matplotlib leaves room for three digits, and an easting has six or more."""

    def __init__(self, axes: Axes) -> None:
        super().__init__(steps=[1, 2, 5, 10])
        self._panel = axes

    def __call__(self) -> Sequence[float]:
        low, high = sorted(self._panel.get_xlim())
        decimals = max(0, math.ceil(-math.log10((high - low) / 8)))
        letters = max(len(f"{end:.{decimals}f}") for end in (low, high))
        width_pt = 72 * self._panel.bbox.width / self._panel.figure.dpi
        self.set_params(nbins=int(np.clip(width_pt / (_TICK_SIZE_PT * (0.65 * letters + 1.5)), 1, 8)))
        return super().__call__()


class _Labels(Artist):
    """Arranges its texts just before they are drawn, since only then is the panel's size known."""

    def __init__(self, axes: Axes, places: Floats, wordings: Sequence[Sequence[str]]) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._panel, self._places, self._wordings = axes, places, wordings
        self._texts = [
            axes.annotate(
                own[0],
                tuple(place),
                xytext=(0, 0),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=_LABEL_SIZE_PT,
                parse_math=False,
                in_layout=False,
                zorder=20,
                bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5},
            )
            for place, own in zip(places, wordings, strict=True)
        ]

    def draw(self, renderer: RendererBase) -> None:
        per_pt = self._panel.figure.dpi / 72
        anchors = self._panel.transData.transform(self._places.reshape(-1, 2)) / per_pt
        low, high = self._panel.bbox.get_points() / per_pt
        # Rows of centre and half size, in points. The marks themselves come first.
        taken = np.column_stack([anchors, np.full_like(anchors, _LABEL_GAP_PT / 2)])
        for text, anchor, wordings in zip(self._texts, anchors, self._wordings, strict=True):
            is_inside = ((anchor > low) & (anchor < high)).all()
            text.set_visible(False)
            for wording in wordings if is_inside else ():
                text.set(text=wording, visible=True)
                half = np.array(text.get_window_extent(renderer).size) / per_pt / 2 + 0.5
                centres = anchor + np.array(_LABEL_SIDES) * (half + _LABEL_GAP_PT * 0.6)
                clashes = (np.abs(centres[:, None] - taken[:, :2]) < half + taken[:, 2:]).all(axis=2)
                free = centres[
                    ~clashes.any(axis=1) & ((centres > low + half) & (centres < high - half)).all(1)
                ]
                if len(free):
                    text.xyann = tuple(free[0] - anchor)
                    taken = np.vstack([taken, [*free[0], *half]])
                    break
                text.set_visible(False)
