"""What a run keeps of each sample beside its scores: the prediction, and each reference tree's match."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from ....datasets import InputError, Result, Sample
from ....datasets.formats.atomic import write_text
from ....datasets.formats.reading import Scan
from ...console import reason, warn
from ...execution.jobs import Outcome
from ...execution.labelled_data import LabelledData
from ...results.comparison.spreadsheets import guarded_csv
from ...tasks.task import Task


@dataclass(frozen=True)
class Keeper:
    """Takes each outcome as it arrives, since the results of a whole set may not fit in memory."""

    data: LabelledData
    folder: Path
    keeps_predictions: bool
    _matches: dict[int, pd.DataFrame] = field(default_factory=dict)

    def take(self, outcome: Outcome) -> None:
        task = self.data.task.instance
        has_trees = type(task).match_table is not Task.match_table
        if not outcome.counts or not (has_trees or self.keeps_predictions):
            return
        sample = self.data.dataset[outcome.index]
        if (matches := task.match_table(outcome.result, sample)) is not None:
            matches.insert(0, "sample", sample.name)
            self._matches[outcome.index] = matches
        if self.keeps_predictions and outcome.result is not None:
            try:
                self._export(outcome.result, sample)
            except (InputError, OSError) as error:  # the scores are worth keeping without it
                warn(f"The prediction for '{sample.name}' could not be kept: {reason(error)}")

    def finish(self) -> None:
        if self._matches:
            table = pd.concat([self._matches[index] for index in sorted(self._matches)], ignore_index=True)
            self.folder.mkdir(parents=True, exist_ok=True)
            write_text(self.folder / "matches.csv", guarded_csv(table))

    def _export(self, result: Result, sample: Sample) -> None:
        name = Path(sample.name)
        if name.anchor or ".." in name.parts:
            raise InputError("its name leads out of the run's folder. Give the sample a plain name.")
        stem = self.folder / "predictions" / name
        stem.parent.mkdir(parents=True, exist_ok=True)
        # Without the cloud's fields, in which a reader could take the reference for the prediction.
        self.data.task.instance.export(Scan(replace(sample.cloud, fields={})), result, stem)
