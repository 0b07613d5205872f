"""Takes methods through one dataset, and puts each on record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ....datasets.formats.atomic import write_text
from ...config.configs import Config
from ...console import warn, with_progress
from ...execution.evaluator import Evaluator
from ...execution.jobs import Outcome
from ...execution.labelled_data import LabelledData
from ...execution.provenance import versions
from ...execution.sets.selection import SetSelection
from ...results.exposure import written_by_user
from ...results.run_folder import Run, file_name, new_folder, save_run
from ...results.summary import POOLED, sample_table, summarise
from ...results.tracking.tracker import Tracker
from .entrants import Entrant
from .evidence import Evidence
from .kept import Keeper

_TAGS = ("task", "dataset", "method", "protocol", "dataset_digest")


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    """``position`` says which set of the selection it is for."""

    selection: SetSelection
    position: int
    evaluator: Evaluator
    settings: Config
    pictures: int
    keep_predictions: bool
    output: Path
    tracker: Tracker

    @property
    def data(self) -> LabelledData:
        return self.selection.sets[self.position].data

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
        config = {
            "method": entrant.method.config,
            **self.data.config,
            **self.settings,
            **(entrant.tuning or {}),
        }
        name = f"{entrant.label} on {self.data.name}{self.data.simulated_mark}"
        with self.tracker.started(name, config) as tracked:
            started = datetime.now(UTC)
            folder = new_folder(self.output / "runs", started, f"{self.data.name}-{entrant.method.name}")
            keeper = Keeper(self.data, folder, self.keep_predictions)
            outcomes, overview, first = self._outcomes(entrant, keeper)
            keeper.finish()
            run = self._record(entrant, config, started, folder, outcomes, baselines)
            save_run(run)
            evidence = Evidence(self.data.task, folder, self.evaluator.cache)
            self._save_evidence(run, outcomes, evidence)
            if first is not None:
                evidence.save_shared_view(self.data.dataset[0], first)
            if overview:
                evidence.save_overview(overview, run.summary, name)
            tags = {name: getattr(run, name) for name in _TAGS}
            tags["role"] = "baseline" if run.is_baseline else "method"
            tags |= {"site": run.site, **({"suite": self.selection.name} if run.suite else {})}
            tracked.finish(run.folder, run.summary, tags, simulated=run.simulated)
        return run

    def _outcomes(self, entrant: Entrant, keeper: Keeper) -> tuple[list[Outcome], list[Any], Any]:
        """Keeps the results of only the worst few, for their pictures, the overview rows and the first result."""
        dataset, task = self.data.dataset, self.data.task.instance
        overview: list[Any] = []
        outcomes: list[Outcome] = []
        worst: list[Outcome] = []
        first = None
        stream = (
            outcome
            for method, folds in entrant.plans[self.position]
            for outcome in self.evaluator.outcomes(method, folds, reuse=entrant.in_sweep)
        )
        label = f"{entrant.label} on {self.data.name}" if self.selection.is_suite else entrant.label
        for outcome in with_progress(stream, len(dataset), label):
            keeper.take(outcome)
            if outcome.index == 0 and self.pictures:
                first = outcome.result
            if task.has_overview and self.pictures and entrant.requested and outcome.result is not None:
                overview.append(task.overview_rows(outcome.result, dataset[outcome.index]))
            (worst if outcome.result is not None else outcomes).append(outcome)
            worst.sort(key=self._rank)
            if len(worst) > (self.pictures if entrant.requested else 0):
                outcomes.append(replace(worst.pop(), result=None))
        return outcomes + worst, overview, first

    def _rank(self, outcome: Outcome) -> tuple[float, int]:
        task = self.data.task.instance
        score = task.metrics(outcome.counts).get(task.headline[0].removeprefix(POOLED), math.nan)
        return math.inf if math.isnan(score) else score, outcome.index

    def _record(
        self,
        entrant: Entrant,
        config: Config,
        started: datetime,
        folder: Path,
        outcomes: list[Outcome],
        baselines: Sequence[Run],
    ) -> Run:
        task = self.data.task.instance
        samples = sample_table(task, self.data.dataset, outcomes, self._developed_on(entrant))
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
        site, by_site = self.selection.sets[self.position].site, self.selection.spans_sites
        learned = {"learned_on_other_sites": entrant.cross_validated and by_site}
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
            folder=folder,
            site=site,
            met_site=site in entrant.met_sites
            or bool(summary["seen_in_training"])
            or (entrant.cross_validated and not by_site),
            suite=self.selection.record | learned if self.selection.is_suite else None,
            choices=entrant.choices,
        )

    def _developed_on(self, entrant: Entrant) -> list[bool]:
        config, dataset = self.data.config["dataset"], self.data.dataset
        names = self.selection.sets[self.position].names
        covered = entrant.exposure.covers(names, dataset.groups)
        is_whole = not (config.get("split") or config.get("source") or dataset.simulated)
        written = written_by_user(entrant.method).groups_of_set
        if is_whole and not any(covered) and any(map(written.get, names)):
            warn(
                f"'{entrant.label}' was developed on groups of '{self.data.name}' that are not there. If that is "
                f"a slip, name them in developed_on as the set does, such as '{dataset.groups[0]}'."
            )
        return covered

    def _save_evidence(self, run: Run, outcomes: list[Outcome], evidence: Evidence) -> None:
        dataset = self.data.dataset
        traces = [f"{dataset.names[outcome.index]}\n{outcome.trace}" for outcome in outcomes if outcome.error]
        if traces:
            write_text(run.folder / "errors.txt", "\n".join(traces))
        for place, outcome in enumerate((each for each in outcomes if each.result is not None), start=1):
            assert outcome.result is not None
            sample = dataset[outcome.index]
            metric = self.data.task.instance.headline[0].removeprefix(POOLED)
            title = f"{run.method} on {sample.name}{self.data.simulated_mark}: {metric} {self._rank(outcome)[0]:.3f}"
            evidence.save_sample(sample, outcome.result, title, f"{place}-{file_name(sample.name)}")
