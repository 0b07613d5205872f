"""Arithmetic on arrays whose last axis is x, y, z."""

import numpy as np

from ..arrays import Floats

UP = np.array([0.0, 0.0, 1.0])


def dot(a: Floats, b: Floats) -> Floats:
    product: Floats = np.einsum("...i,...i->...", a, b)
    return product


def length(vectors: Floats) -> Floats:
    lengths: Floats = np.sqrt(dot(vectors, vectors))
    return lengths


def unit(vectors: Floats) -> Floats:
    scaled: Floats = vectors / np.maximum(length(vectors), 1e-12)[..., None]
    return scaled


def perpendiculars(directions: Floats) -> tuple[Floats, Floats]:
    """Two unit vectors at right angles to each unit direction and to each other. The first is level."""
    level = np.cross(directions, UP)
    level[length(level) < 1e-9] = (1.0, 0.0, 0.0)
    level = unit(level)
    return level, np.cross(level, directions)
