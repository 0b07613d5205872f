"""Reads one sample's result from the files of any tool."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from .. import InputError, PointCloud, PointLabels, ReadOptions, Result, Skeleton, TreebenchError
from ..formats.skeleton_reading import read_skeleton
from ..references.label_codes import decode_labels
from ..types.results import CLASSES_OF_TASK, UNLABELLED
from .answer_field import answer_field
from .result_format import ResultFormat
from .trees import read_trees
from .written_points import match_written, read_written, require_on_cloud

# The readers are those of references, whose advice names a dataset's keys.
_OWN_KEYS = {
    r"dataset\.table\.": "format.table_",
    r"dataset\.(tree_ids\.)?": "format.",
    r"read\.columns": "format.cloud_columns",
}


def read_result(
    task: str,
    files: Mapping[str, Path],
    cloud: PointCloud,
    layout: ResultFormat,
    max_points: int = ReadOptions.max_points,
    reference: Result | None = None,
) -> Result:
    """The result in the cloud's order and frame. A point that got no class has the label -1.

    The ``reference`` serves only to pass over a field that holds it.
    """
    try:
        if task == "skeleton":
            return _read_skeleton(files["skeleton_file"], cloud, layout)
        if task not in CLASSES_OF_TASK:
            return read_trees(task, files, cloud, layout, max_points, reference)
        if layout.class_files:
            return _read_class_files(CLASSES_OF_TASK[task], files, cloud, layout, max_points)
        return _read_label_column(CLASSES_OF_TASK[task], files, cloud, layout, max_points, reference)
    except TreebenchError as error:
        message = str(error)
        for theirs, ours in _OWN_KEYS.items():
            message = re.sub(rf"(?<=[ ']){theirs}(?=\w|\b)", ours, message)
        raise InputError(message) from error


def _read_skeleton(path: Path, cloud: PointCloud, layout: ResultFormat) -> Skeleton:
    frame = layout.frame(cloud)
    skeleton = read_skeleton(path, frame)
    require_on_cloud(skeleton.xyz, cloud, frame, path)
    return skeleton


def _read_label_column(
    classes: tuple[str, str],
    files: Mapping[str, Path],
    cloud: PointCloud,
    layout: ResultFormat,
    max_points: int,
    reference: Result | None,
) -> PointLabels:
    path = files["cloud_file"]
    written = read_written(path, cloud, layout, max_points).cloud
    rows, notes = match_written(written.xyz, cloud, layout, str(path))
    column = answer_field(
        written, rows, cloud, reference, column=layout.column, usual_name=classes[1], source=str(path)
    )
    # `predict` gives -1 to the ground of a plot. Like all else that it withholds, that is scored as leaf.
    codes = layout.labels or {classes[0]: (0, UNLABELLED), classes[1]: 1}
    labels = decode_labels(written.fields[column], codes, str(path)).labels
    return PointLabels(np.append(labels, UNLABELLED)[rows], notes=notes)


def _read_class_files(
    classes: tuple[str, str],
    files: Mapping[str, Path],
    cloud: PointCloud,
    layout: ResultFormat,
    max_points: int,
) -> PointLabels:
    """If only one class has a file, every point that is not in it is of the other."""
    parts = [
        read_written(path, cloud, layout, max_points).cloud.xyz if _has_content(path) else np.empty((0, 3))
        for path in files.values()
    ]
    labels = np.repeat([classes.index(name) for name in files], [len(part) for part in parts])
    source = " and ".join(map(str, files.values()))
    rows, notes = match_written(np.concatenate(parts), cloud, layout, source)
    if len(files) == 2:
        return PointLabels(np.append(labels, UNLABELLED)[rows], notes=notes)
    other = 1 - classes.index(next(iter(files)))
    return PointLabels(np.append(labels, other)[rows], notes={**notes, "unmatched_points": 0})


def _has_content(path: Path) -> bool:
    """A tool that finds no wood writes an empty file."""
    return path.stat().st_size > 0
