"""Finds the field that holds a tool's answer, which is often written beside the fields of its input."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from .. import InputError, PointCloud, PointLabels, Result, TreebenchWarning, Trees
from ..arrays import Array, Ints
from ..references.label_codes import field_name
from .point_matching import UNMATCHED
from .same_as_reference import same_groups


def answer_field(
    written: PointCloud,
    rows: Ints,
    cloud: PointCloud,
    reference: Result | None,
    *,
    column: int | str | None,
    usual_name: str,
    source: str,
) -> str:
    """``rows`` has the written row of each point of the sample.

    Without a ``column``, every spelling of the usual name is a candidate. Of several, those that only repeat the
    sample or its reference are no answer; if that does not leave one, the user must say.
    """
    candidates = [] if column else _spellings(list(written.fields), usual_name)
    if not candidates:
        try:
            return field_name(written, column or usual_name, source)
        except InputError as error:
            raise InputError(f"{error} Name the one with the result in format.column.") from None
    matched = rows != UNMATCHED
    values = {name: written.fields[name][rows[matched]] for name in candidates}
    carried = [
        name
        for name in candidates
        if name in cloud.fields and _equal(cloud.fields[name][matched], values[name])
    ]
    if all(_equal(each, values[candidates[0]]) for each in values.values()):
        if len(carried) == len(candidates) and (added := _added_fields(written, rows, cloud, reference)):
            message = (
                f"{source}: '{candidates[0]}' is read as the result, but the sample has that very field. If the "
                f"result is in {' or '.join(added)}, name it in format.column."
            )
            warnings.warn(message, TreebenchWarning, stacklevel=2)
        return candidates[0]
    new = [name for name in candidates if name not in carried]
    # If each is the reference under other codes, it does not matter which is read.
    answers = [name for name in new if not _is_reference(values[name], matched, reference)] or new[:1]
    if len(answers) != 1:
        raise InputError(
            f"{source} has the fields {' and '.join(candidates)}, and either may be the result. Name it in "
            "format.column."
        )
    return answers[0]


def _spellings(names: Sequence[str], usual_name: str) -> list[str]:
    """A name that a file repeats is read as NAME_2."""
    pattern = usual_name.replace("_", r"[\W_]?") + r"(_\d)?"
    return [name for name in names if re.fullmatch(pattern, name, re.IGNORECASE)]


def _added_fields(written: PointCloud, rows: Ints, cloud: PointCloud, reference: Result | None) -> list[str]:
    """Constant ones are what a format fills in, such as the return numbers of LAS."""
    matched = rows != UNMATCHED
    return [
        name
        for name, values in written.fields.items()
        if name not in cloud.fields
        and (values != values[:1]).any()
        and not _is_reference(values[rows[matched]], matched, reference)
    ]


def _is_reference(values: Array, matched: Array, reference: Result | None) -> bool:
    if isinstance(reference, PointLabels):
        return same_groups(values, reference.labels[matched])
    if isinstance(reference, Trees) and reference.tree_id is not None:
        return same_groups(values, reference.tree_id[matched])
    return False


def _equal(values: Array, others: Array) -> bool:
    return np.array_equal(values, others, equal_nan=values.dtype.kind == others.dtype.kind == "f")
