"""Reference trees that are given as an id per point."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array, Bools, Floats, Ints
from ..errors import InputError
from ..formats.reading import Scan
from ..types.cloud import PointCloud
from ..types.las_classes import class_flag
from ..types.results import UNLABELLED
from ..types.tree_tables import trees_from_points
from ..types.trees import NO_TREE, Trees
from .kind import Place, ReferenceKind
from .label_codes import Codes, field_name, matches_codes

_USUAL_NO_TREE = (0, -1)
_LARGEST_ID = 2**31 - 2
_MISSING_INTEGERS = (2**31 - 1, -(2**31), 2**32 - 1)
_MISSING_WORDS = ("", "na", "nan", "none", "null")
# Tools write the largest or the smallest float for "no value".
_HUGE, _TINY = 9e18, 1e-30
_GROUND_NEIGHBOURS = 3


@dataclass(frozen=True, kw_only=True)
class TreeIds(ReferenceKind):
    """``no_tree`` adds to the values that always mean none. ``ignore`` gives codes by field, of any field."""

    key = "tree_ids"
    task = "crowns"

    column: int | str
    no_tree: Codes = _USUAL_NO_TREE
    ignore: dict[str, Codes] = field(default_factory=dict)

    def read(self, scan: Scan, place: Place) -> tuple[PointCloud, Trees]:
        fields = dict(scan.cloud.fields)
        name = field_name(scan.cloud, self.column, place.name)
        del fields[name]
        ignored = np.zeros(len(scan.cloud), dtype=bool)
        for column, codes in self.ignore.items():
            ignored |= matches_codes(scan.cloud.fields[field_name(scan.cloud, column, place.name)], codes)
        segment = ids_of_points(scan, name, f"{place.name}: '{name}'", self.no_tree, ignored)
        cloud = replace(scan.cloud, fields=fields)
        return cloud, trees_from_points(cloud.xyz, known_heights_m(cloud), segment, renumber=False)


def ids_of_points(
    scan: Scan, name: str, source: str, no_tree: Codes = _USUAL_NO_TREE, ignored: Bools | bool = False
) -> Ints:
    """From the field of this name: 0 for no tree, and -1 where it is ignored."""
    values = scan.cloud.fields[name]
    is_none = matches_codes(values, no_tree) | _is_missing(values) | _is_declared_no_data(scan, name)
    segment = np.where(ignored, UNLABELLED, np.full(len(values), NO_TREE))
    in_tree = ~(ignored | is_none)
    segment[in_tree] = positive_ids(values[in_tree], source)
    return segment


def _is_missing(values: Array) -> Bools:
    if values.dtype.kind == "U":
        return matches_codes(values, _MISSING_WORDS)
    size = np.abs(values.astype(np.float64))
    # As float32 the extreme integers round to powers of two.
    integers = np.array(_MISSING_INTEGERS, dtype=np.float32 if values.dtype == np.float32 else np.int64)
    return np.asarray(~(size < _HUGE) | ((size > 0) & (size < _TINY)) | np.isin(values, integers))


def _is_declared_no_data(scan: Scan, name: str) -> Bools:
    records = [] if scan.las is None else scan.las.header.vlrs.get("ExtraBytesVlr")
    for declared in (each for record in records for each in record.extra_bytes_structs):
        if scan.las is not None and declared.format_name() == name and declared.no_data is not None:
            return np.asarray(scan.las.points.array[name] == declared.no_data[0])
    return np.zeros(len(scan.cloud), dtype=bool)


def positive_ids(values: Array, source: str) -> Ints:
    """The file's own ids where they can be kept, else their ranks."""
    if values.dtype.kind != "U":
        if (values % 1 != 0).any():
            raise InputError(
                f"{source} holds {values[values % 1 != 0][0]}, which is no tree id. Check dataset.tree_ids.column."
            )
        if ((values >= 1) & (values <= _LARGEST_ID)).all():
            return values.astype(np.int64)
    return np.asarray(np.unique(values, return_inverse=True)[1] + 1)


def known_heights_m(cloud: PointCloud) -> Floats | None:
    """Each point's height above the ground, if the cloud is normalized or has a ground class."""
    if cloud.normalized:
        return cloud.xyz[:, 2]
    is_ground = class_flag(cloud, "ground")
    return None if is_ground is None else heights_above(cloud.xyz, cloud.xyz[is_ground])


def heights_above(xyz: Floats, ground: Floats) -> Floats:
    from scipy.spatial import KDTree

    ranks = list(range(1, min(_GROUND_NEIGHBOURS, len(ground)) + 1))
    _, nearest = KDTree(ground[:, :2]).query(xyz[:, :2], k=ranks)
    return np.asarray(xyz[:, 2] - ground[nearest, 2].mean(axis=1))
