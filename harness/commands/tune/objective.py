"""The figure that a search improves."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ....datasets import ConfigError
from ...config.catalog import choices_hint
from ...tasks.task import Task

_LOWER_IS_BETTER = re.compile(r"rmse|_error|chamfer|_segmented|^time_s$|^peak_memory_mb$")
_HIGHER_IS_BETTER = re.compile(
    r"f1|iou|accuracy|kappa|precision|recall|coverage|quality|completeness|correctness"
)


@dataclass(frozen=True)
class Objective:
    metric: str
    direction: Literal["maximize", "minimize"]

    @classmethod
    def of(cls, metric: str | None, task: Task) -> "Objective":
        if metric is None:
            return cls(task.headline[0], "maximize")
        prefix, _, name = metric.rpartition(":")
        if prefix == "min" or (not prefix and _LOWER_IS_BETTER.search(name)):
            return cls(name, "minimize")
        if prefix == "max" or (not prefix and (name == task.headline[0] or _HIGHER_IS_BETTER.search(name))):
            return cls(name, "maximize")
        raise ConfigError(
            f"It is not known which way '{name}' improves. Write metric=max:{name} or metric=min:{name}. "
            f"This task's main figures are {', '.join(task.headline)}."
        )

    def value(self, summary: Mapping[str, float]) -> float:
        if self.metric not in summary:
            raise ConfigError(f"There is no metric '{self.metric}'. {choices_hint(self.metric, summary)}")
        return summary[self.metric]

    def loss(self, value: float) -> float:
        return value if self.direction == "minimize" else -value
