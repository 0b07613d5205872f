"""A run's pictures and 3D views. Drawing takes longer than most methods, so the cache keeps them too."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from ....datasets import Result, Sample
from ....datasets.formats.atomic import atomic_path
from ....datasets.samples.dataset import digest_of
from ...config.building import Named
from ...execution.cache import Cache
from ...execution.provenance import code_digest
from ...execution.workers.payload import user_code_fingerprint
from ...results.sample_views import SHARED_VIEW, save_view
from ...tasks.task import Task


@dataclass(frozen=True)
class Evidence:
    """``folder`` is the run's."""

    task: Named[Task]
    folder: Path
    cache: Cache

    def save_sample(self, sample: Sample, result: Result, title: str, stem: str) -> None:
        picture, view = self.folder / "pictures" / f"{stem}.png", self.folder / "views" / f"{stem}.json"

        def draw() -> None:
            _save_figure(self.task.instance.draw(sample.cloud, result, sample.reference, title), picture)
            save_view(self.task.instance, sample, result, view)

        self._copy_or_draw({"picture": picture, "view": view}, draw, sample, result, title)

    def save_shared_view(self, sample: Sample, result: Result) -> None:
        """Of the sample that every method stores, so that the report can show them side by side."""
        view = self.folder / "views" / SHARED_VIEW
        self._copy_or_draw(
            {"view": view}, lambda: save_view(self.task.instance, sample, result, view), sample, result
        )

    def save_overview(self, rows: list[Any], summary: Mapping[str, float], title: str) -> None:
        picture = self.folder / "pictures" / "overview.png"

        def draw() -> None:
            _save_figure(self.task.instance.draw_overview(rows, summary, title), picture)

        scores = {name: value for name, value in summary.items() if name != "cached"}
        self._copy_or_draw({"picture": picture}, draw, rows, scores, title)

    def _copy_or_draw(self, paths: Mapping[str, Path], draw: Callable[[], None], *shown: object) -> None:
        for path in paths.values():
            path.parent.mkdir(exist_ok=True)
        key = self._key(shown) if self.cache.enabled else None
        contents = self.cache.get(key)
        if contents is None:
            draw()
            self.cache.put(
                key, {name: np.fromfile(path, np.uint8) for name, path in paths.items() if path.exists()}
            )
            return
        for name, content in contents.items():
            with atomic_path(paths[name]) as partial:
                partial.write_bytes(content.tobytes())

    def _key(self, shown: object) -> str | None:
        """By content, since a method need not give the same result twice."""
        code = [code_digest(), metadata.version("matplotlib"), user_code_fingerprint(self.task.instance)]
        try:
            return digest_of("evidence", code, self.task.config, shown)
        except TypeError:
            return None


def _save_figure(figure: Any, path: Path) -> None:
    from ...tasks.canvas import save_figure

    save_figure(figure, path)
