"""Runs the method on each input alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....datasets import InputError, PointCloud, ReadOptions, Trees
from ....datasets.formats.reading import read_scan
from ....datasets.samples.dataset import digest_of
from ...config.configs import Config, plain
from ...console import warn
from ...core.plots.job import Job, outcome_of
from ...core.plots.outcome import Outcome
from ...execution.workers.attempts import held_warnings
from ...tasks.task import with_suffix
from .abutting import AbuttingTiles
from .order import Order, identity_of
from .output_names import output_stems
from .receipts import RECEIPT_SUFFIX, Prediction, Receipt

SCENE_SUFFIX = ".glb"


@dataclass(frozen=True)
class _Shared:
    job: Job
    read: ReadOptions
    config: Config


class _File(NamedTuple):
    """``key`` is a hash of all that goes into its results."""

    path: Path
    stem: Path
    is_drawn: bool
    key: str

    @property
    def receipt(self) -> Receipt:
        return Receipt(with_suffix(self.stem, RECEIPT_SUFFIX), self.path)


def predict_files(order: Order, suffixes: Sequence[str]) -> list[Prediction]:
    stems = output_stems(order.inputs, order.output, suffixes)
    predictions, tiles, left = {}, AbuttingTiles(), {}
    for number, (path, stem) in enumerate(zip(order.inputs, stems, strict=True)):
        is_drawn = number < order.pictures
        file = _File(path, stem, is_drawn, digest_of(order.setting, identity_of(path), is_drawn))
        if order.resume and (done := file.receipt.finished(file.key)):
            predictions[path] = file.receipt.resumed(done)
            for message in done["warnings"]:
                warn(message)
            if done["box_m"]:
                tiles.add(path, np.array(done["box_m"]))
        else:
            left[path] = (file,)
    unusable = 0
    if left:
        with order.attempts(_Shared(order.job(), order.read, order.config)) as attempts:
            for path, attempt in attempts.each(_predict_file, left, order.config["method"]["name"]):
                unusable += attempt.is_bad_input
                failed = Prediction(input=path, error=attempt.error_about(path)), None
                predictions[path], box_m = attempt.value or failed
                if box_m:
                    tiles.add(path, np.array(box_m))
    if unusable == len(order.inputs):
        raise InputError("\n".join(predictions[path].error for path in order.inputs))
    return [predictions[path] for path in order.inputs]


def _predict_file(shared: _Shared, file: _File) -> tuple[Prediction, list[list[float]] | None]:
    """With the box of a cloud of trees on the map."""
    job, task, path, stem = shared.job, shared.job.blinding.task, file.path, file.stem
    with held_warnings(also_shown=True) as messages:
        scan = read_scan(path, shared.read)
        if ".laz" in task.output_suffixes or job.tree_clouds:
            from ....datasets.formats.exports.laz import check_writable

            check_writable(path, scan)
        outcome = outcome_of(job, scan, str(path))
        file.receipt.claim(shared.config, plain(outcome.result.notes))
        files = [*outcome.export(scan, stem), file.receipt.path]
        description = f"{len(scan.cloud):,} points, {outcome.describe()}"
        if file.is_drawn:
            from ...tasks.canvas import save_figure

            files.append(with_suffix(stem, ".png"))
            title = f"{shared.config['method']['name']} on {path.name}: {description}"
            save_figure(task.draw(scan.cloud, outcome.shown, None, title), files[-1])
        if shared.config["scene"]:
            files += _export_scene(scan.cloud, outcome, with_suffix(stem, SCENE_SUFFIX))
    box_m = _box_m(scan.cloud) if isinstance(outcome.result, Trees) else None
    return file.receipt.finish(file.key, files, description, warnings=list(messages), box_m=box_m), box_m


def _box_m(cloud: PointCloud) -> list[list[float]]:
    origin_m = cloud.frame.origin_m
    return [[float(end(cloud.xyz[:, axis])) + origin_m[axis] for axis in (0, 1)] for end in (np.min, np.max)]


def _export_scene(cloud: PointCloud, outcome: Outcome, path: Path) -> list[Path]:
    from ....datasets.formats.exports.gltf import write_scene
    from ....methods.inventory.scene import plant_scene

    assert isinstance(outcome.result, Trees)
    scene = plant_scene(cloud, outcome.result, outcome.trees)
    if not scene.trees and not len(scene.ground.faces):
        warn(f"{path.name} is not written: there is neither a tree nor a terrain to show.")
        return []
    write_scene(path, scene, cloud.frame)
    return [path]
