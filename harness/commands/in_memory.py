"""`apply`, `evaluate` and `plot`: the core, with methods and tasks given by name."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import NonNegativeInt

from ...datasets import ConfigError, InputError, PointCloud, ReadOptions, Sample
from ...datasets.formats.in_memory import IN_MEMORY, points_in_memory
from ...datasets.formats.reading import Scan, read_scan, scan_from_points
from ...datasets.parameters import Parameters
from ...methods import Model
from ..config.building import Choice, as_settings, build_method, build_task
from ..config.implied import with_task_of
from ..config.model_sources import open_model
from ..config.tracking import Tracking, store_uri
from ..core.applied import Applied, GivenCloud, drawn, task_and_source
from ..core.blinding import Blinding
from ..core.evaluating import Scores, Scoring
from ..core.plots.job import outcome_of
from .predict.plot_keys import PlotKeys, job_for, tree_methods_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Read = ReadOptions | Mapping[str, Any] | None


@dataclass(frozen=True, kw_only=True)
class ApplySettings(Parameters):
    seed: NonNegativeInt
    device: str
    keep_fields: tuple[str, ...]


def apply(
    input: object,
    *,
    task: Choice | None = None,
    method: object = None,
    model: str | Path | Model | None = None,
    read: Read = None,
    seed: int = 0,
    device: str = "auto",
    keep_fields: Sequence[str] = (),
    plot: bool | Literal["auto"] = "auto",
    tree_ids: str | int | None = None,
    tree_models: bool = False,
    tree_clouds: bool = False,
    tree_methods: Mapping[str, object] | None = None,
    plot_area_m2: float | None = None,
    tracking: Tracking | Mapping[str, Any] | None = None,
) -> Applied:
    """Runs a method on one cloud, exactly as ``predict`` does on a file, and writes nothing.

    ``input`` is an array with a row for each point, a DataFrame, a laspy object, a ``PointCloud``, a ``Sample`` or
    a path. The other arguments are those of ``predict``.
    """
    settings = ApplySettings(seed=seed, device=device, keep_fields=keep_fields)  # type: ignore[arg-type]
    keys = PlotKeys(
        plot=plot,
        tree_ids=tree_ids,
        tree_models=tree_models,
        tree_clouds=tree_clouds,
        plot_area_m2=plot_area_m2,
    )
    store = store_uri(as_settings(Tracking, tracking, "tracking"), Path("results"))
    given = None if model is None else open_model(model, store)
    named_task = build_task(with_task_of(task, given, method))
    named = build_method(
        method, named_task.name, seed=settings.seed, device=settings.device, model=given, store=store
    )
    keys.check(named_task.name, named.instance)
    helpers = tree_methods_for(
        named_task.name, keys, tree_methods, seed=settings.seed, device=settings.device, store=store
    )
    source = _source(input, read)
    blinding = Blinding(named_task.instance, settings.keep_fields, settings.seed)
    job = job_for(named_task.name, named.instance, blinding, keys, helpers)
    return Applied(named.name, source, outcome_of(job, source.scan, str(source)))


def evaluate(
    prediction: object,
    reference: object,
    *,
    task: Choice | None = None,
    cloud: object = None,
    read: Read = None,
) -> Scores:
    """Scores one prediction against its reference, as ``run`` scores a sample.

    Each is a result of ``apply``, an array with a label or tree id for each point, a DataFrame of trees or nodes as
    ``predict`` writes it, a ``Result``, or a ``Sample``. A result of ``apply`` brings its task and its cloud.
    ``cloud`` and ``read`` are as ``input`` and ``read`` of ``apply``; labels and ids can do without.
    """
    if reference is None:
        raise InputError("The reference is None. Give labels, a table, a Result or a Sample.")
    return _scoring(prediction, reference, task, cloud, read).scores(prediction, reference)


def plot(
    prediction: object,
    reference: object = None,
    *,
    task: Choice | None = None,
    cloud: object = None,
    read: Read = None,
    title: str | None = None,
) -> "Figure":
    """The task's picture of a prediction, with its errors if there is a reference. The arguments are ``evaluate``'s."""
    scoring = _scoring(prediction, reference, task, cloud, read)
    if scoring.source is None:
        raise InputError("A picture needs the points. Give them as cloud=, or give a result of `apply`.")
    found, true = scoring.pair(prediction, reference)
    if title is None:
        title = str(prediction) if isinstance(prediction, Applied) else scoring.task.describe(found)
    return drawn(scoring.task, scoring.source.scan.cloud, found, true, title)


def _scoring(
    prediction: object, reference: object, task: Choice | None, cloud: object, read: Read
) -> Scoring:
    applied = next((each for each in (prediction, reference) if isinstance(each, Applied)), None)
    if cloud is None and applied is None:
        cloud = next((each for each in (reference, prediction) if isinstance(each, Sample)), None)
    if cloud is None and read is not None:
        raise ConfigError("read= says how to read cloud=. Give that too, or leave read out.")
    own_task, own_source = task_and_source(applied) if applied else (None, None)
    return Scoring(
        own_task if own_task and task is None else build_task(task).instance,
        own_source if cloud is None else _source(cloud, read),
    )


def _source(data: object, read: Read) -> GivenCloud:
    options = as_settings(ReadOptions, read, "read")
    if isinstance(data, str | os.PathLike):
        path = Path(data).expanduser().absolute()
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give one file, or use predict(input=FOLDER, output=...).")
        return GivenCloud(read_scan(path, options), path)
    cloud = data.cloud if isinstance(data, Sample) else data
    if isinstance(cloud, PointCloud):
        if options != ReadOptions():
            raise ConfigError(
                "A PointCloud is read already. Give read= to read_cloud, or give its array here."
            )
        if not len(cloud):
            raise InputError("The input holds no points.")
        return GivenCloud(Scan(cloud))
    points = points_in_memory(data, options)
    finite = np.asarray(np.isfinite(points.coordinates).all(axis=1))
    scan = scan_from_points(IN_MEMORY, points, options)
    return GivenCloud(scan, kept=None if finite.all() else finite, is_raw=True)
