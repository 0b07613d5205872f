"""`treebench score`: scores results that were made elsewhere, like those of any method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...datasets import Dataset, InputError, PointLabels, ReadOptions, Result, Sample
from ...datasets.other_tools.reading import read_result
from ...datasets.other_tools.result_format import ResultFormat
from ...datasets.other_tools.same_as_reference import same_as_reference
from ...datasets.parameters import Parameters
from ...datasets.types.results import UNLABELLED
from ..config.building import Choice, as_settings, build_dataset, build_task_for
from ..config.tracking import Tracking
from ..console import warn
from ..results.run_folder import Run
from .run.verb import run


def score(
    *,
    dataset: Choice | Dataset,
    predictions: str | Path,
    task: Choice | None = None,
    name: str | None = None,
    format: Mapping[str, Any] | None = None,
    train_dataset: Choice | Dataset | None = None,
    data_root: str | Path | None = None,
    output: str | Path = "results",
    seed: int = 0,
    device: str = "auto",
    folds: int = 5,
    baselines: bool | Sequence[str] = True,
    pictures: int = 4,
    read: Mapping[str, Any] | None = None,
    tracking: Tracking | Mapping[str, Any] | None = None,
    executor: Choice | None = None,
    cache: Mapping[str, Any] | None = None,
) -> list[Run]:
    """Scores the files in the folder ``predictions``, and logs them under ``name`` (by default the folder's).

    ``format`` says how they differ from what ``predict`` writes. The other arguments are those of ``run``.

    Returns:
        The run of the predictions, then one for each baseline.
    """
    folder = Path(predictions).expanduser().absolute()
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Check predictions=.")
    samples = build_dataset(dataset, data_root, read).instance
    stored = StoredResults(
        label=folder.resolve().name if name is None else name,
        predictions=folder,
        task=build_task_for(task, samples).name,
        format=as_settings(ResultFormat, format, "format"),
        dataset=samples,
    )
    stored.require_any(samples.names)
    return run(
        dataset=dataset,
        method=stored,
        task=task,
        train_dataset=train_dataset,
        data_root=data_root,
        output=output,
        seed=seed,
        device=device,
        folds=folds,
        baselines=baselines,
        pictures=pictures,
        read=read,
        tracking=tracking,
        executor=executor,
        cache=cache,
    )


@dataclass(frozen=True, kw_only=True)
class StoredResults(Parameters):
    """Stands in for a method. It consults the reference to make unanswered points wrong, and to notice a copy of it."""

    label: str
    predictions: Path
    task: str
    format: ResultFormat
    dataset: Dataset = field(repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.format.check(self.task)

    def require_any(self, names: Sequence[str]) -> None:
        """If no sample has a prediction, the folder or the file names are wrong, and no tool is to blame."""
        errors = []
        for name in names:
            try:
                self._files(name)
            except InputError as error:
                errors.append(error)
            else:
                return
        if errors:
            raise InputError(f"No sample has a prediction. The first: {errors[0]}")

    def _files(self, name: str) -> dict[str, Path]:
        """The files of a sample in a subfolder may lie at the top, where ``predict`` puts them."""
        bare = Path(name).name
        try:
            return self.format.find_files(self.task, self.predictions, name)
        except InputError:
            if bare == name or sum(Path(other).name == bare for other in self.dataset.names) > 1:
                raise
        return self.format.find_files(self.task, self.predictions, bare)

    def stored_result(self, sample: Sample) -> Result:
        read = getattr(self.dataset, "read", None)
        max_points = (read if isinstance(read, ReadOptions) else ReadOptions()).max_points
        files, reference = self._files(sample.name), sample.reference
        result = read_result(self.task, files, sample.cloud, self.format, max_points, reference)
        if same_as_reference(result, reference):
            warn(
                f"{self.label}: the prediction for '{sample.name}' equals its reference. Unless it is perfect, the "
                "reference was read in its place: check predictions= and format.column."
            )
            result = replace(result, notes={**result.notes, "equals_reference": 1})
        if not isinstance(result, PointLabels) or not (missing := result.labels == UNLABELLED).any():
            return result
        warn(
            f"{self.label} has no class for {missing.sum():,} points of '{sample.name}'. They score as wrong."
        )
        assert isinstance(reference, PointLabels)
        return replace(result, labels=np.where(missing, reference.labels != 1, result.labels))
