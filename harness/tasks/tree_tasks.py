"""The two tasks whose results are trees. Each takes the other's methods and references."""

from collections.abc import Mapping
from typing import Any

_TREE_TASKS = {"crowns", "inventory"}
# A distance is to a tree's top in one task and to its foot in the other, but an overlap is the same in both.
_SHARED_SETTINGS = ("point_iou_above", "box_iou_above", "ignore_below_m")


def are_interchangeable(task: str, other: str) -> bool:
    """Whether a method or a reference of one task serves the other."""
    return task == other or {task, other} <= _TREE_TASKS


def scoring_under(task: str | None, own_task: str | None, scoring: Mapping[str, Any]) -> dict[str, Any]:
    """What holds of a dataset's ``scoring``, which is written for its own task, under the task chosen."""
    if task is None or own_task in (None, task):
        return dict(scoring)
    return {name: value for name, value in scoring.items() if name in _SHARED_SETTINGS}
