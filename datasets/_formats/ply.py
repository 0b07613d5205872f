"""Reads the vertices of a PLY file."""

from pathlib import Path

import numpy as np

from .._errors import InputError
from .records import FilePoints, ReadOptions


def read_ply(path: Path, options: ReadOptions) -> FilePoints:
    """Coordinates only."""
    from trimesh.exchange.ply import load_ply

    try:
        with path.open("rb") as file:
            vertices = load_ply(file, fix_texture=False, skip_materials=True)["vertices"]
    except (OSError, ValueError, KeyError, IndexError, TypeError) as error:
        raise InputError(f"{path} cannot be read as PLY ({error!r}). Export it again.") from error
    return FilePoints(np.asarray(vertices, dtype=np.float64))
