"""The method that an outside tool computes, for each kind of result."""

import time
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ....datasets import (
    ConfigError,
    PointCloud,
    PointLabels,
    Result,
    Skeleton,
    Terrain,
    Trees,
    UnsuitableCloudError,
)
from ....datasets.arrays import Array, Bools
from ....datasets.formats.cylinders.model import Cylinders
from ....datasets.parameters import parameters_of
from ....datasets.types.las_classes import class_flag
from ....datasets.types.tree_tables import trees_from_points
from ....methods import Method
from ....methods.skeleton.base import SkeletonMethod
from ...config.catalog import config_names, shipped_config
from ...config.configs import class_path
from ...core.measuring import charged_elsewhere
from .environment import Tool
from .process import Answer, ask

Arrays = Mapping[str, Array]


@dataclass(frozen=True, kw_only=True)
class Peer(Method):
    """Hands its points and parameters to ``function`` in the driver of ``tool``.

    It cannot be made until the tool is installed, so that a run stops before any work.
    """

    tool: ClassVar[Tool]
    function: ClassVar[str]
    runs_outside: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_installed()

    def predict(self, cloud: PointCloud) -> Result:
        return self.timed(cloud)[0]

    def timed(self, cloud: PointCloud) -> tuple[Result, Answer]:
        """The result, and what it cost the tool. Nothing else counts towards the time of a run."""
        start_s = time.perf_counter()
        self._check_installed()  # a worker may be on another computer
        shown = self._shown(cloud)
        if not shown.any():
            raise UnsuitableCloudError(f"The cloud has no points for {self.tool.title} to work on.")
        arrays = self._arrays(cloud.select_points(np.flatnonzero(shown)))
        answer = ask(self.tool, self.function, arrays, self._settings())
        result = self._result(cloud, shown, answer.arrays)
        excused_s = time.perf_counter() - start_s - answer.wall_s
        charged_elsewhere(excused_s=excused_s, peak_memory_mb=answer.peak_memory_mb)
        return result, answer

    def _shown(self, cloud: PointCloud) -> Bools:
        return np.ones(len(cloud), bool)

    def _arrays(self, cloud: PointCloud) -> dict[str, Array]:
        return {"xyz": cloud.xyz}

    def _settings(self) -> dict[str, Any]:
        return parameters_of(self)

    @abstractmethod
    def _result(self, cloud: PointCloud, shown: Bools, found: Arrays) -> Result: ...

    def _check_installed(self) -> None:
        if not self.tool.is_installed:
            paths = [class_path(owner) for owner in type(self).__mro__]
            name = next(n for n in config_names("method") if shipped_config("method", n)["_target_"] in paths)
            raise ConfigError(
                f"method={name} needs {self.tool.title} ({self.tool.licence}), which is not installed. "
                f"To install it, run: treebench install method={name}"
            )


@dataclass(frozen=True, kw_only=True)
class LeafWoodPeer(Peer):
    """Its driver returns ``is_wood``."""

    def _result(self, cloud: PointCloud, shown: Bools, found: Arrays) -> PointLabels:
        return PointLabels(found["is_wood"])


@dataclass(frozen=True, kw_only=True)
class PlotPeer(Peer):
    """Its driver gets no noise, and returns ``tree_id`` for each point, with 0 for no tree.

    One that finds stems also returns ``stems``, with the columns tree id, x, y, ground z, DBH and height.
    Any other returns ``heights_m`` for each point, and a tree stands at its top.
    A terrain is ``terrain_z`` with ``terrain_grid``: the x and y of its first node, and the size of a cell.
    """

    def _shown(self, cloud: PointCloud) -> Bools:
        noise = class_flag(cloud, "noise")
        return super()._shown(cloud) if noise is None else ~noise

    def _result(self, cloud: PointCloud, shown: Bools, found: Arrays) -> Trees:
        import pandas as pd

        tree_id, terrain = np.zeros(len(cloud), np.int64), None
        tree_id[shown] = found["tree_id"]
        if "terrain_z" in found:
            x, y, cell_m = found["terrain_grid"].tolist()
            terrain = Terrain(z=found["terrain_z"], corner_xy=(x, y), cell_m=cell_m)
        if "stems" in found:
            columns = ["tree_id", "x", "y", "z", "dbh_m", "height_m"]
            table = pd.DataFrame(found["stems"].reshape(-1, len(columns)), columns=columns)
            for name in ("dbh_m", "height_m"):  # tools write 0 or -1 for what they could not measure
                table[name] = table[name].where(table[name] > 0)
            return Trees(table, tree_id=tree_id, terrain=terrain)
        heights_m = np.zeros(len(cloud))
        heights_m[shown] = found["heights_m"]
        return replace(trees_from_points(cloud.xyz, heights_m, tree_id), terrain=terrain)


@dataclass(frozen=True, kw_only=True)
class CylinderPeer(SkeletonMethod, Peer):
    """Its driver returns the fields of ``Cylinders``, which become a skeleton as they do in ``score``."""

    def _skeleton_of(self, cloud: PointCloud) -> Skeleton:
        skeleton = self.timed(cloud)[0]
        assert isinstance(skeleton, Skeleton)
        return skeleton

    def _settings(self) -> dict[str, Any]:
        return {k: v for k, v in super()._settings().items() if k not in ("leaf_wood", "device")}

    def _result(self, cloud: PointCloud, shown: Bools, found: Arrays) -> Skeleton:
        nodes = Cylinders(**found).nodes()
        assert nodes.order is not None
        return Skeleton(nodes.coordinates, nodes.parent, nodes.radius, nodes.order.astype(np.int64))
