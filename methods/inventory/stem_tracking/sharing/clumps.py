"""The vegetation as clumps: connected pieces of half a metre, which seldom belong to two trees."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .....datasets.arrays import Array, Floats, Ints
from ....geometry import local_shape, nearest_neighbours, voxel_thin
from ....geometry.groups import group_shape

Columns = dict[str, Array]

_VOXEL_M = 0.12  # evens out the density, and still parts neighbouring twigs
_CELL_M = 4 * _VOXEL_M
_TOUCHING_M = 1.8 * _VOXEL_M  # just over a voxel's diagonal
_VOXEL_NEIGHBOURS, _CLUMP_NEIGHBOURS, _SURROUNDING_CLUMPS = 8, 6, 14
_LONGEST_LINK_M = 1.5
# A stem that is hidden for a stretch goes on above it, so links may be this many times longer upwards.
_UPWARD_REACH = 3.0
_CANOPY_CELL_M, _CANOPY_CELLS = 0.75, 9


@dataclass(frozen=True, kw_only=True, eq=False)
class Clumps:
    """Attributes:
    sizes: Voxels in each.
    directions: The main axis of each, and ``trends`` that of the clumps around it.
    traits: What each looks like.
    pairs: (links, 2) neighbours, the lower one first.
    gaps_m: Between the nearest voxels of a pair, or between its centres if it has no ``contacts``.
    """

    voxels: Floats
    voxel_of_point: Ints
    clump_of_voxel: Ints
    xyz: Floats
    heights_m: Floats
    sizes: Ints
    directions: Floats
    trends: Floats
    traits: Columns
    pairs: Ints
    gaps_m: Floats
    contacts: Ints

    def __len__(self) -> int:
        return len(self.xyz)


def clumps_of(xyz: Floats, heights_m: Floats, device: str) -> Clumps:
    voxels, voxel_of_point = voxel_thin(xyz, _VOXEL_M)
    nearest, apart_m = nearest_neighbours(voxels, _VOXEL_NEIGHBOURS + 1, device=device)
    clump = _connected_in_cells(voxels, nearest, apart_m)
    sizes, centres, shape = group_shape(voxels, clump)
    voxel_heights_m = np.bincount(voxel_of_point, heights_m) / np.bincount(voxel_of_point)
    clump_heights_m = np.bincount(clump, voxel_heights_m) / sizes
    around = local_shape(centres, k=_SURROUNDING_CLUMPS, device=device)
    traits = {
        "height_m": clump_heights_m,
        "below_canopy_m": _canopy_z(centres, device) - centres[:, 2],
        "size": sizes,
        "spacing_m": np.bincount(clump, apart_m[:, -1]) / sizes,
        "linearity": shape.linearity,
        "thickness_m": np.sqrt(shape.eigenvalues[:, 2]),
        "steepness": shape.directions[:, 2] * (sizes > 1),
        "around_linearity": around.linearity,
        "around_steepness": around.directions[:, 2],
        "around_spread_m": np.sqrt(around.eigenvalues.sum(axis=1)),
    }
    pairs, gaps_m, contacts = _links(centres, clump, nearest, apart_m, device)
    return Clumps(
        voxels=voxels,
        voxel_of_point=voxel_of_point,
        clump_of_voxel=clump,
        xyz=centres,
        heights_m=clump_heights_m,
        sizes=sizes,
        directions=shape.directions * (sizes > 1)[:, None],
        trends=around.directions,
        traits={name: values.astype(np.float32) for name, values in traits.items()},
        pairs=pairs,
        gaps_m=gaps_m,
        contacts=contacts,
    )


def link_features(clumps: Clumps, links: slice | Ints) -> Columns:
    """What tells a limb that runs on from two crowns that touch."""
    lower, upper = clumps.pairs[links].T
    span = (clumps.xyz[upper] - clumps.xyz[lower]).astype(np.float32)
    length_m = np.sqrt(np.einsum("ij,ij->i", span, span)) + 1e-6
    columns = {
        "gap_m": clumps.gaps_m[links],
        "contacts": clumps.contacts[links],
        "level_m": np.hypot(span[:, 0], span[:, 1]),
        "rise": span[:, 2] / length_m,
    }
    for name, axes in (("direction", clumps.directions), ("trend", clumps.trends)):
        first, second = axes[lower], axes[upper]
        columns[f"{name}s_agree"] = np.abs(np.einsum("ij,ij->i", first, second))
        columns[f"lower_along_{name}"] = np.abs(np.einsum("ij,ij->i", first, span)) / length_m
        columns[f"upper_along_{name}"] = np.abs(np.einsum("ij,ij->i", second, span)) / length_m
    for name, values in clumps.traits.items():
        columns[f"lower_{name}"], columns[f"upper_{name}"] = values[lower], values[upper]
    return columns


def _connected_in_cells(voxels: Floats, nearest: Ints, apart_m: Floats) -> Ints:
    cell = voxel_thin(voxels, _CELL_M)[1].astype(np.int32)
    voxel, rank = np.nonzero((cell[nearest] == cell[:, None]) & (apart_m < _TOUCHING_M))
    return pieces_of(len(voxels), voxel, nearest[voxel, rank])


def pieces_of(count: int, first: Ints, second: Ints) -> Ints:
    """The connected piece of each of ``count`` things, of which each ``first`` is joined to its ``second``."""
    graph = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def _canopy_z(centres: Floats, device: str) -> Floats:
    """The highest clump within about a metre of each, on the map."""
    columns, column = voxel_thin(centres * [1, 1, 0], _CANOPY_CELL_M)
    tops_z = np.full(len(columns), -np.inf)
    np.maximum.at(tops_z, column, centres[:, 2])
    nearest, apart_m = nearest_neighbours(columns, _CANOPY_CELLS, device=device)
    return np.asarray(np.where(apart_m < 2 * _CANOPY_CELL_M, tops_z[nearest], -np.inf).max(axis=1)[column])


def _links(
    centres: Floats, clump: Ints, nearest: Ints, apart_m: Floats, device: str
) -> tuple[Ints, Floats, Ints]:
    voxel, rank = np.nonzero((clump[nearest] != clump[:, None]) & (apart_m < _LONGEST_LINK_M))
    near, squeezed_m = nearest_neighbours(
        centres / np.array([1, 1, _UPWARD_REACH]), _CLUMP_NEIGHBOURS + 1, device=device
    )
    row, place = np.nonzero((near != np.arange(len(near))[:, None]) & (squeezed_m < _LONGEST_LINK_M))
    first = np.append(clump[voxel], row).astype(np.int64)
    second = np.append(clump[nearest[voxel, rank]], near[row, place])
    keys, link = np.unique(
        np.minimum(first, second) * len(centres) + np.maximum(first, second), return_inverse=True
    )
    pairs = np.column_stack(np.divmod(keys, len(centres))).astype(np.int32)
    span = centres[pairs[:, 1]] - centres[pairs[:, 0]]
    gaps_m = np.linalg.norm(span, axis=1).astype(np.float32)
    np.minimum.at(gaps_m, link[: len(voxel)], apart_m[voxel, rank])
    contacts = np.bincount(link[: len(voxel)], minlength=len(keys))
    return np.where(span[:, 2:] < 0, pairs[:, ::-1], pairs), gaps_m, contacts
