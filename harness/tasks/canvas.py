"""What all pictures share."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ...datasets.arrays import Ints
from ...datasets.formats.atomic import atomic_path

_MOST_POINTS_DRAWN = 80_000


def new_figure(title: str, width_in: float, height_in: float) -> Figure:
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    figure.suptitle(title, fontsize=10, parse_math=False, wrap=True)
    return figure


def drawn_points(count: int) -> Ints:
    """Indices of an even sample that is small enough to draw."""
    return np.random.default_rng(0).choice(count, min(count, _MOST_POINTS_DRAWN), replace=False)


def marker_area(count: int) -> float:
    return float(np.clip(25_000 / max(count, 1), 0.4, 8))


def save_figure(figure: Figure, path: Path) -> None:
    with atomic_path(path) as partial, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(partial, dpi=120)
