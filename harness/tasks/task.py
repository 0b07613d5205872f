"""What the harness needs to know about a task."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from ...datasets import Frame, InputError, PointCloud, Result, Sample
from ...datasets.formats.reading import Scan
from ...datasets.parameters import Parameters

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from .layers import Panels


@dataclass(frozen=True, kw_only=True)
class Task(Parameters, ABC):
    """Its fields are the settings of the scoring protocol."""

    result_type: ClassVar[type[Result]]

    # Fields that a method may see. Any other could carry the answer.
    input_fields: ClassVar[tuple[str, ...]] = ("intensity",)

    # What `export` appends to an input's name.
    output_suffixes: ClassVar[tuple[str, ...]] = (".laz",)

    # Summary figures for the leaderboard. The first ranks it, and higher is better.
    headline: ClassVar[tuple[str, ...]]

    # The figure that orders methods whose ranking figure is equal.
    tie_break: ClassVar[str | None] = None

    # Whether it has `overview_rows` and `draw_overview`, for one picture of a whole run.
    has_overview: ClassVar[bool] = False

    # What one cloud shows, and the height beyond which its units are in doubt.
    subject: ClassVar[str] = "tree"
    max_height_m: ClassVar[float] = 150.0

    @abstractmethod
    def count(self, prediction: Any, sample: Sample) -> dict[str, float]:
        """Counts that add up over samples. A failed prediction is None, and gets the counts of the worst one."""

    @abstractmethod
    def metrics(self, counts: Mapping[str, float]) -> dict[str, float]:
        """The scores of one sample's counts, or of pooled ones. Undefined is NaN."""

    @abstractmethod
    def draw(self, cloud: PointCloud, result: Any, reference: Any | None, title: str) -> "Figure":
        """The result, and its errors if there is a reference."""

    @abstractmethod
    def export(self, scan: Scan, result: Any, stem: Path) -> list[Path]:
        """Writes files named ``stem`` plus a suffix, and lists them."""

    @abstractmethod
    def describe(self, result: Any) -> str:
        """A few words on the result, for the terminal."""

    def view(self, cloud: PointCloud, result: Any, reference: Any) -> "Panels":
        """The result and its errors in 3D, for the report. A task without a view gives none."""
        return {}

    def tables(self, result: Any, frame: Frame) -> dict[str, "pd.DataFrame"]:
        """What ``export`` writes as ``NAME.KEY.csv``, by key, the main table first."""
        return {}

    def match_table(self, result: Any, sample: Sample) -> "pd.DataFrame | None":
        """A row for each reference tree, with its match. None if the task has no trees."""
        return None

    def overview_rows(self, result: Any, sample: Sample) -> Any:
        """The little that ``draw_overview`` needs of one sample, since results are too large to keep."""
        raise NotImplementedError

    def draw_overview(self, rows: Sequence[Any], summary: Mapping[str, float], title: str) -> "Figure":
        """One picture of all the samples that did not fail."""
        raise NotImplementedError

    def protocol(self, reference: Result) -> str:
        """Names how predictions are matched to this reference. Scores of different protocols do not compare."""
        return "per point"

    def needs_points(self, prediction: Any, reference: Any) -> bool:
        """Whether matching these two takes the coordinates of their cloud."""
        return False

    def settled(self, result: Any) -> Any:
        """A result or a reference under the task's own conventions."""
        return result

    def check(self, result: object, point_count: int) -> None:
        """Raises if a method's answer is not a result for so many points."""
        if not isinstance(result, self.result_type):
            raise InputError(
                f"predict returned {type(result).__name__}; return a {self.result_type.__name__}."
            )
        if result.point_count not in (None, point_count):
            raise InputError(
                f"predict answered for {result.point_count} of {point_count} points; answer for each."
            )


def with_suffix(stem: Path, suffix: str) -> Path:
    """``Path.with_suffix`` would cut a name such as ``plot.1`` short."""
    return stem.with_name(stem.name + suffix)
