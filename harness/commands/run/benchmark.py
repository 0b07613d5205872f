"""Takes methods through one dataset, and puts each on record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ....datasets.formats.atomic import write_text
from ...config.building import Named
from ...config.configs import Config
from ...console import warn, with_progress
from ...core.fitting import Fold
from ...execution.evaluator import Evaluator
from ...execution.jobs import Outcome
from ...execution.labelled_data import LabelledData
from ...execution.provenance import versions
from ...results.run_folder import Run, file_name, new_folder, save_run
from ...results.summary import POOLED, sample_table, summarise
from ...results.tracking.tracker import Tracker

_TAGS = ("task", "dataset", "method", "protocol", "dataset_digest")


@dataclass(frozen=True)
class Entrant:
    """A method that was asked for, a baseline that others are measured against, or both."""

    label: str
    method: Named[Any]
    folds: list[Fold]
    requested: bool
    is_baseline: bool
    in_sweep: bool


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    data: LabelledData
    evaluator: Evaluator
    config: Config
    pictures: int
    output: Path
    tracker: Tracker

    def run(self, entrants: Sequence[Entrant]) -> list[Run]:
        runs: dict[int, Run] = {}
        baselines: list[Run] = []
        # Baselines go first, so that each method is logged with its difference as soon as it ends.
        for position, entrant in sorted(
            enumerate(entrants), key=lambda pair: (pair[1].requested, not pair[1].is_baseline)
        ):
            runs[position] = self._run_one(entrant, baselines if entrant.requested else [])
            if entrant.is_baseline:
                baselines.append(runs[position])
        return [runs[position] for position in sorted(runs)]

    def _run_one(self, entrant: Entrant, baselines: Sequence[Run]) -> Run:
        config = {"method": entrant.method.config, **self.config}
        name = f"{entrant.label} on {self.data.name}{self.data.simulated_mark}"
        with self.tracker.started(name, config) as tracked:
            started = datetime.now(UTC)
            outcomes, overview = self._outcomes(entrant)
            run = self._record(entrant, config, started, outcomes, baselines)
            save_run(run)
            self._save_evidence(run, outcomes)
            if overview:
                self._save_overview(run, name, overview)
            tags = {name: getattr(run, name) for name in _TAGS}
            tags["role"] = "baseline" if run.is_baseline else "method"
            tracked.finish(run.folder, run.summary, tags, simulated=run.simulated)
        return run

    def _outcomes(self, entrant: Entrant) -> tuple[list[Outcome], list[Any]]:
        """Keeps the results of only the worst few, for their pictures, and each sample's overview rows."""
        dataset, task = self.data.dataset, self.data.task.instance
        overview: list[Any] = []
        outcomes: list[Outcome] = []
        worst: list[Outcome] = []
        stream = self.evaluator.outcomes(entrant.method, entrant.folds, reuse=entrant.in_sweep)
        for outcome in with_progress(stream, len(dataset), entrant.label):
            if task.has_overview and self.pictures and entrant.requested and outcome.result is not None:
                overview.append(task.overview_rows(outcome.result, dataset[outcome.index]))
            (worst if outcome.result is not None else outcomes).append(outcome)
            worst.sort(key=self._rank)
            if len(worst) > (self.pictures if entrant.requested else 0):
                outcomes.append(replace(worst.pop(), result=None))
        return outcomes + worst, overview

    def _rank(self, outcome: Outcome) -> tuple[float, int]:
        task = self.data.task.instance
        score = task.metrics(outcome.counts).get(task.headline[0].removeprefix(POOLED), math.nan)
        return math.inf if math.isnan(score) else score, outcome.index

    def _record(
        self,
        entrant: Entrant,
        config: Config,
        started: datetime,
        outcomes: list[Outcome],
        baselines: Sequence[Run],
    ) -> Run:
        task = self.data.task.instance
        samples = sample_table(task, self.data.dataset, outcomes)
        summary = summarise(task, samples)
        for baseline in baselines:
            for metric in set(task.headline) & set(summary) & set(baseline.summary):
                name = baseline.config["method"]["name"]
                summary[f"baseline.{name}.{metric}"] = baseline.summary[metric]
                summary[f"difference.{name}.{metric}"] = summary[metric] - baseline.summary[metric]
        if summary["seen_in_training"]:
            count = int(summary["seen_in_training"])
            warn(
                f"'{entrant.label}' was fitted or tuned on the groups of {count} scored samples. Do not cite it."
            )
        return Run(
            task=self.data.task.name,
            dataset=self.data.name,
            method=entrant.label,
            is_baseline=not entrant.requested,
            simulated=self.data.dataset.simulated,
            protocol=" and ".join(sorted({outcome.protocol for outcome in outcomes} - {""})),
            dataset_digest=self.data.digest,
            started=started.isoformat(timespec="milliseconds"),
            config=config,
            versions=versions(),
            summary=dict(sorted(summary.items())),
            samples=samples,
            folder=new_folder(self.output / "runs", started, f"{self.data.name}-{entrant.method.name}"),
        )

    def _save_overview(self, run: Run, title: str, rows: list[Any]) -> None:
        from ...tasks.canvas import save_figure

        (run.folder / "pictures").mkdir(exist_ok=True)
        figure = self.data.task.instance.draw_overview(rows, run.summary, title)
        save_figure(figure, run.folder / "pictures" / "overview.png")

    def _save_evidence(self, run: Run, outcomes: list[Outcome]) -> None:
        dataset = self.data.dataset
        traces = [f"{dataset.names[outcome.index]}\n{outcome.trace}" for outcome in outcomes if outcome.error]
        if traces:
            write_text(run.folder / "errors.txt", "\n".join(traces))
        for place, outcome in enumerate((each for each in outcomes if each.result is not None), start=1):
            assert outcome.result is not None
            from ...results.sample_views import save_view
            from ...tasks.canvas import save_figure

            sample = dataset[outcome.index]
            metric = self.data.task.instance.headline[0].removeprefix(POOLED)
            title = f"{run.method} on {sample.name}{self.data.simulated_mark}: {metric} {self._rank(outcome)[0]:.3f}"
            (run.folder / "pictures").mkdir(exist_ok=True)
            figure = self.data.task.instance.draw(sample.cloud, outcome.result, sample.reference, title)
            stem = f"{place}-{file_name(sample.name)}"
            save_figure(figure, run.folder / "pictures" / f"{stem}.png")
            (run.folder / "views").mkdir(exist_ok=True)
            save_view(self.data.task.instance, sample, outcome.result, run.folder / "views" / f"{stem}.json")
