"""Triangle meshes of a plot, in local metres with z up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Mesh:
    """(v, 3) vertices, and (f, 3) faces that run anticlockwise when seen from outside."""

    vertices: Floats = field(default_factory=lambda: np.empty((0, 3)))
    faces: Ints = field(default_factory=lambda: np.empty((0, 3), dtype=np.int64))

    @classmethod
    def joined(cls, meshes: Sequence[Self]) -> Self:
        firsts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes[:-1])])
        faces = [mesh.faces + first for mesh, first in zip(meshes, firsts, strict=True)]
        return cls(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(faces))


@dataclass(frozen=True, kw_only=True, eq=False)
class TreeModel:
    """One tree.

    Attributes:
        measures: What is known of ``dbh_m``, ``height_m`` and ``quality``.
        fault: Why the tree has no branches; empty if its skeleton was found.
    """

    tree_id: int
    foot: Floats
    wood: Mesh
    foliage: Mesh
    measures: Mapping[str, float | str]
    fault: str = ""


@dataclass(frozen=True, eq=False)
class ForestScene:
    """The ground, which has no faces where it is unknown, and the trees on it."""

    ground: Mesh
    trees: tuple[TreeModel, ...]
