"""Scores one prediction against one reference, in whatever forms the user holds them."""

import html
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...datasets import InputError, PointCloud, PointLabels, Result, Sample, Skeleton, Trees
from ...datasets.arrays import Array
from ...datasets.other_tools.written_points import lie_off_cloud
from ...datasets.references.tree_ids import known_heights_m
from ...datasets.types.results import UNLABELLED
from ...datasets.types.tree_tables import trees_from_points
from ..tasks.inventory.task import Inventory
from ..tasks.task import Task
from .applied import Applied, GivenCloud
from .shifting import shifted

if TYPE_CHECKING:
    import pandas as pd

# Two readings of one cloud differ by no more than a LAS file's coarsest usual scale.
_SAME_POINT_M = 0.011


class Scores(dict[str, float]):
    """The task's metrics by name. Undefined is NaN.

    Attributes:
        protocol: How the prediction was matched to the reference.
        counts: What the metrics are computed from. They add up over clouds.
    """

    def __init__(self, metrics: dict[str, float], protocol: str, counts: dict[str, float]) -> None:
        super().__init__(metrics)
        self.protocol, self.counts = protocol, counts

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{name}</th><td>{value:.4g}</td></tr>" for name, value in self.items())
        return f"<table><caption>{html.escape(self.protocol)}</caption>{rows}</table>"


@dataclass(frozen=True)
class Scoring:
    """Brings predictions and references into the frame of one cloud, if there is one, and compares them."""

    task: Task
    source: GivenCloud | None

    def scores(self, prediction: object, reference: object) -> Scores:
        found, true = self.pair(prediction, reference)
        assert true is not None
        protocol = self.task.protocol(true)
        if self.source is None and isinstance(true, Trees):
            lacks_positions = not protocol.startswith("point IoU") and any(
                map(_is_labels, (prediction, reference))
            )
            if lacks_positions or self.task.needs_points(found, true):
                raise InputError(
                    f"Matching by '{protocol}' needs the points' positions. Give them as cloud=."
                )
        cloud = self.source.scan.cloud if self.source else PointCloud(np.zeros((true.point_count or 0, 3)))
        counts = self._counts(found, true, cloud)
        return Scores(self.task.metrics(counts), protocol, counts)

    def pair(self, prediction: object, reference: object) -> tuple[Result, Result | None]:
        found = self._as_result(prediction, "prediction")
        true = None if reference is None else self._as_result(reference, "reference")
        sizes = {"prediction": found.point_count, "reference": true.point_count if true else None}
        sizes["cloud"] = len(self.source.scan.cloud) if self.source else None
        known = {name: size for name, size in sizes.items() if size is not None}
        if len(set(known.values())) > 1:
            listed = ", ".join(f"the {name} {size:,}" for name, size in known.items())
            raise InputError(
                f"The numbers of points differ: {listed}. Give one value for each point, in one order."
            )
        self.task.check(found, found.point_count or 0)
        # A tree of ids stands at its top, which may be metres from its foot.
        is_of_ids = isinstance(self.task, Inventory) and _is_labels(prediction)
        if is_of_ids and true is not None and self.task.protocol(true).startswith("stem distance"):
            raise InputError(
                "Tree ids do not say where the stems stand. Give the prediction as a table of stems."
            )
        return found, true

    def _counts(self, found: Result, true: Result, cloud: PointCloud) -> dict[str, float]:
        if not len(cloud):
            cloud = PointCloud(np.zeros((0 if true.point_count == 0 else 1, 3)))
        counts = self.task.count(found, Sample(name="input", group="input", cloud=cloud, reference=true))
        # Chance is reckoned over the plot's extent, which only its cloud tells.
        return {name: n for name, n in counts.items() if self.source or not name.startswith("chance_")}

    def _as_result(self, value: object, role: str) -> Result:
        import pandas as pd

        if isinstance(value, Applied):
            result = self._from_other_reading(value.result, value.cloud, role)
        elif isinstance(value, Sample):
            result = self._from_other_reading(value.reference, value.cloud, role)
        elif isinstance(value, Result):
            result = self._from_held_coordinates(value)
        elif isinstance(value, pd.DataFrame):
            result = self._from_table(value, role)
        else:
            result = self._from_labels(_as_array(value), role)
        if not isinstance(result, self.task.result_type):
            raise InputError(
                f"The {role} is a {type(result).__name__}, but this task has "
                f"{self.task.result_type.__name__}. Check task=."
            )
        if isinstance(value, Result | pd.DataFrame):
            self._require_on_cloud(result, role)
        return result

    def _require_on_cloud(self, result: Result, role: str) -> None:
        """In another frame nothing would match, and the score of 0 would pass for true."""
        if self.source is None or not isinstance(result, Trees | Skeleton):
            return
        xy = result.xyz[:, :2] if isinstance(result, Skeleton) else result.table[["x", "y"]].to_numpy()
        if lie_off_cloud(xy[np.isfinite(xy).all(axis=1)], self.source.scan.cloud):
            frame = (
                "about the origin of the input's coordinates"
                if self.source.is_raw
                else "local, like cloud.xyz"
            )
            raise InputError(
                f"The {role} lies outside the cloud. Give a table in the input's coordinates and units, or a "
                f"{type(result).__name__} in metres, {frame}."
            )

    def _from_other_reading(self, result: Result, cloud: PointCloud, role: str) -> Result:
        assert self.source is not None
        own = self.source.scan.cloud
        if cloud is own:
            return result
        if len(cloud) == len(own) and np.ptp(offsets_m := own.xyz - cloud.xyz, axis=0).max() <= _SAME_POINT_M:
            return shifted(result, offsets_m.mean(axis=0))
        raise InputError(
            f"The {role} is of another cloud. Give both for the same points, in one order, read alike."
        )

    def _from_held_coordinates(self, result: Result) -> Result:
        if self.source is None or not self.source.is_raw:
            return result
        kept = self.source.kept
        if kept is not None and result.point_count == len(kept):
            result = result.select_points(np.flatnonzero(kept))
        return shifted(result, -np.array(self.source.scan.cloud.frame.origin_m))

    def _from_labels(self, values: Array, role: str) -> Result:
        if values.ndim != 1 or values.dtype.kind not in "biuf" or self.task.result_type is Skeleton:
            raise InputError(
                f"Cannot score this {role}. Give a result of `apply`, a Sample, a DataFrame of trees or nodes, or an "
                "array with a label or tree id for each point. For files, use `score`."
            )
        if self.source and self.source.kept is not None and len(values) == len(self.source.kept):
            values = values[self.source.kept]
        if self.task.result_type is PointLabels:
            return PointLabels(values)
        if not (np.isfinite(values).all() and (values % 1 == 0).all() and (values >= UNLABELLED).all()):
            raise InputError(f"Give the {role} a whole tree id for each point: from 1, or 0 for no tree.")
        # Other tools mark a point of no tree with -1. Only in a reference does that mean "not scored".
        ids = values.astype(np.int64) if role == "reference" else np.maximum(values, 0).astype(np.int64)
        cloud = self.source.scan.cloud if self.source else None
        if cloud is None or len(cloud) != len(ids):
            return trees_from_points(np.zeros((len(ids), 3)), None, ids, renumber=False)
        return trees_from_points(cloud.xyz, known_heights_m(cloud), ids, renumber=False)

    def _from_table(self, table: "pd.DataFrame", role: str) -> Result:
        is_skeleton = self.task.result_type is Skeleton
        across = "xz" if self.source and self.source.scan.cloud.frame.up == "y" else "xy"
        needed = ["node_id", "parent_id", *"xyz", "order"] if is_skeleton else list(across)
        table = table.rename(columns={axis.upper(): axis for axis in "xyz" if axis not in table})
        if self.task.result_type is PointLabels:
            raise InputError(f"The {role} is a table. Give its column of labels.")
        if missing := [name for name in needed if name not in table]:
            raise InputError(
                f"The {role} lacks the columns {', '.join(missing)}. Name them as `predict` does."
            )
        xyz = table.reindex(columns=list("xyz")).to_numpy(dtype=float)
        if self.source:
            xyz = self.source.scan.cloud.frame.to_local(xyz)
        if is_skeleton:
            return _skeleton(table, xyz)
        ids = {} if "tree_id" in table else {"tree_id": np.arange(1, len(table) + 1)}
        return Trees(table.assign(**ids, **dict(zip("xyz", xyz.T, strict=True))))


def _skeleton(nodes: Any, xyz: Array) -> Skeleton:
    row_of_id = {node: row for row, node in enumerate(nodes["node_id"])} | {-1: -1}
    if not set(nodes["parent_id"]) <= set(row_of_id):
        raise InputError("A parent_id is no node_id. Give a root the parent -1.")
    parent = np.array([row_of_id[node] for node in nodes["parent_id"]])
    radius_m = nodes.get("radius_m", np.full(len(nodes), np.nan))
    return Skeleton(
        xyz, parent, radius_m, nodes["order"], tree_id=nodes.get("tree_id"), measured=nodes.get("measured")
    )


def _as_array(value: object) -> Array:
    try:
        return np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:  # ragged lists, and tensors on a GPU
        raise InputError(f"The labels cannot be taken as an array: {error}") from None


def _is_labels(value: object) -> bool:
    return np.ndim(value) == 1  # type: ignore[arg-type]
